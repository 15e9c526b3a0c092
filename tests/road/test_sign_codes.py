import pytest

from epsilon.road.sign_codes import Meaning, sign_type


@pytest.mark.parametrize(
    ("written", "meaning"),
    [
        (("USA", "R1", "1"), Meaning.STOP),
        (("", "R1", "2"), Meaning.GIVE_WAY),
        (("us", "r1-1", "-1"), Meaning.STOP),
        (("US", "206"), Meaning.STOP),
        (("ESP", "R-1"), Meaning.GIVE_WAY),
        (("OpenDRIVE", "1.000.011", "10"), Meaning.LIGHT),
        (("OpenDRIVE", "1000002"), Meaning.NOTHING),
        (("GRC", "\N{GREEK CAPITAL LETTER RHO}-32"), Meaning.LIMIT),
        *(((country, code), Meaning.LIMIT) for country, code in (("RUS", "3.24"), ("ARG", "R15"))),
        *((("ZAM", code), Meaning.LIMIT) for code in ("C43", "B14", "R2-1")),
        (("HRV", "B31"), Meaning.LIMIT),
        (("FRA", "B31"), Meaning.LIMIT_END),
        (("", "B31"), None),
        (("USA", "R1"), None),
        (("", "R1", "5"), None),
        (("DE", "267"), None),
    ],
)
def test_codes_have_their_countrys_meaning(written, meaning):
    found = sign_type(*written)
    assert (found and found.meaning) == meaning


@pytest.mark.parametrize(
    ("written", "number", "kilometres_an_hour"),
    [
        (("se", "c", "31"), 5, 50),
        (("SE", "C31"), 70, 70),
        (("SE", "C", "31-11"), None, 110),
        (("DE", "274", "30"), None, 30),
        (("DE", "274", "55"), None, 50),
        (("DE", "274"), 10, 10),
        (("US", "R2", "1"), 25, 40.2336),
    ],
)
def test_limits(written, number, kilometres_an_hour):
    sign = sign_type(*written)
    assert 3.6 * sign.limit(number or sign.number) == pytest.approx(kilometres_an_hour)
