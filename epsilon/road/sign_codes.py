"""What the countries' codes for lights and signs mean. Every reader of maps uses this one table."""

import re
from dataclasses import dataclass
from enum import Enum, auto

METRES_PER_SECOND = {"m/s": 1.0, "km/h": 1 / 3.6, "mph": 0.44704}


class Meaning(Enum):
    LIGHT = auto()  # a traffic light for cars
    STOP = auto()
    GIVE_WAY = auto()
    LIMIT = auto()
    LIMIT_END = auto()
    NOTHING = auto()  # it asks nothing of a car that the lanes and the other signs do not


@dataclass(frozen=True)
class Catalogue:
    """Each field lists its words with spaces between them."""

    countries: str  # ISO 3166 codes, and names that files use
    stop: str = ""
    give_way: str = ""
    limit: str = ""
    limit_end: str = ""
    light: str = ""
    nothing: str = ""
    unit: str = "km/h"
    tens_up_to: int = 0  # a number up to this one counts tens of the unit


# Files of any country borrow these codes: Germany's, and OpenDRIVE's own for lights.
COMMON = Catalogue(
    "de deu germany zam",
    stop="206",
    give_way="205",
    limit="274 274.1",
    limit_end="278 274.2 282",
    light="1000001 1000008 1000009 1000010 1000011 1000012 1000020",
    # Stop lines and crossings, priority, and lights for pedestrians and cyclists.
    nothing="293 294 301 306 1000002 1000003 1000004 1000007 1000013",
)
CATALOGUES = (
    COMMON,
    # The countries, then their codes for stop, give way, a limit and its end.
    Catalogue("ar arg argentina", "r27", "r28", "r15"),
    Catalogue("be bel belgium", "b5", "b1", "c43", "c45"),
    Catalogue("es esp spain", "r2", "r1", "r301", "r500 r501"),
    Catalogue("fr fra france", "ab4", "ab3a", "b14 b30", "b31 b33 b51"),
    Catalogue("gb gbr uk", "601.1", "602", "670", "671", unit="mph"),
    Catalogue("gr grc greece", "p2", "p1", "p32", "p36 p37"),
    Catalogue("hr hrv croatia", "b02", "b01", "b31"),
    Catalogue("nl nld netherlands", "b7", "b6", "a1", "a2 f8"),
    Catalogue("pl pol poland", "b20", "a7", "b33", "b34 b42"),
    Catalogue("ru rus russia", "2.5", "2.4", "3.24", "3.25 3.31"),
    Catalogue("se swe sweden", "b2", "b1", "c31", tens_up_to=12),
    Catalogue("us usa pr pri", "r1-1", "r1-2", "r2-1", nothing="r1-3 r1-3p", unit="mph"),
)
# Until 2017 Germany numbered its limits from 274-51 for 10 km/h to 274-63. 274-60 now means 60.
OLD_GERMAN_LIMITS = {50 + tens: 10 * tens for tens in range(1, 14) if tens != 10}


@dataclass(frozen=True)
class SignType:
    meaning: Meaning
    catalogue: Catalogue
    number: float | None = None  # of a limit whose code holds it, such as 274-30 or C31-3

    def limit(self, number: float, unit: str | None = None) -> float:
        """The number on a speed sign, in m/s. `unit` is a key of `METRES_PER_SECOND`, if the file has one."""
        tens = number <= self.catalogue.tens_up_to and unit != "m/s"
        return number * (10 if tens else 1) * METRES_PER_SECOND[unit or self.catalogue.unit]


def sign_type(country: str, code: str, subtype: str = "") -> SignType | None:
    """None for a code that we do not know, or that has two meanings while the country is not known.

    A code may come whole or in two parts: "R1-1" is also "R1" with the subtype "1".
    """
    whole = _spelling(code if subtype.strip().lower() in ("", "-1", "none") else f"{code}-{subtype}")
    own = [each for each in CATALOGUES if country.strip().lower() in each.countries.split()]
    for catalogue in (*own, COMMON):
        if found := _look_up(catalogue, whole, with_variants=True):
            return found
    guesses = [found for each in CATALOGUES if (found := _look_up(each, whole, with_variants=False))]
    # A country's own codes are not looked for elsewhere. Under Germany, files put those of any.
    is_sure = own in ([], [COMMON]) and len({guess.meaning for guess in guesses}) == 1
    return guesses[0] if is_sure else None


def _spelling(code: str) -> str:
    """One spelling for "R-301" and "r301", and for "1.000.001" and "1000001"."""
    code = code.strip().lower().replace("\N{GREEK SMALL LETTER RHO}", "p")
    return re.sub(r"\A1\.000\.", "1000", re.sub(r"(?<=[a-z])[-. _]+(?=\d)|\s", "", code))


def _look_up(catalogue: Catalogue, code: str, with_variants: bool) -> SignType | None:
    """A variant is what follows a code and a hyphen: the number on a speed sign, or the arrow in a light."""
    for meaning in Meaning:
        for known in getattr(catalogue, meaning.name.lower()).split():
            if code == known:
                return SignType(meaning, catalogue)
            if code.startswith(f"{known}-") and (with_variants or meaning == Meaning.LIMIT):
                variant = code.removeprefix(f"{known}-")
                number = int(variant) if meaning == Meaning.LIMIT and re.fullmatch(r"\d{1,3}", variant) else 0
                number = OLD_GERMAN_LIMITS.get(number, number) if known == "274" else number
                return SignType(meaning, catalogue, number or None)
    return None
