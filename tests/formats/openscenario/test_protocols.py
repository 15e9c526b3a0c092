import pytest

from epsilon.formats.openscenario.script import PROTOCOLS


@pytest.mark.parametrize(
    ("protocol", "texts"),
    [
        (
            "ALKS",
            ["ALKS Scenario 4.1", "alks_scenario_4", "ALKSController", "UN R157", "R 157.", "cut_in_R157"],
        ),
        ("NCAP", ["Euro NCAP", "NCAP_AEB_C2C", "EuroNCAP", "c-ncap"]),
        (
            None,
            [
                "SIDEWALKS",
                "A MAN WALKS",
                "crosswalks",
                "CAR157",
                "CAR 157",
                "R1570",
                "UNCAP",
                "PedestrianWalks",
            ],
        ),
    ],
)
def test_a_protocol_is_named_by_a_word_of_its_own(protocol, texts):
    for text in texts:
        assert next((name for name, pattern in PROTOCOLS.items() if pattern.search(text)), None) == protocol
