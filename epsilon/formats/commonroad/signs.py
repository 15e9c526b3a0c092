"""The signs that a lanelet refers to, and what they mean."""

from collections.abc import Iterator

from epsilon.documents.xml import Element
from epsilon.formats.commonroad.elements import identity, number, references, word
from epsilon.road.sign_codes import Meaning, SignType, sign_type

NO_OVERTAKING = ("276", "r305")
ALL_WAY_STOP = "R1-3"  # a plate under a stop sign, which CommonRoad uses for both
CROATIA = "hr"  # the only country of CommonRoad's that has B31, which in France ends a limit


class Signs:
    def __init__(self, root: Element) -> None:
        self._signs = {identity(sign): sign for sign in root.iterfind("trafficSign")}
        self._country = root.get("benchmarkID", "").removeprefix("C-").partition("_")[0]

    def says(self, lanelet: Element, meaning: Meaning) -> bool:
        return any(kind and kind.meaning == meaning for _, kind, _ in self._posted(lanelet))

    def limits(self, lanelet: Element) -> Iterator[float]:
        """In m/s, which is the unit of a sign's value in every country."""
        for _, kind, element in self._posted(lanelet):
            if kind and kind.meaning == Meaning.LIMIT:
                yield number(element, "additionalValue", kind.number and kind.limit(kind.number))

    def bans_overtaking(self, lanelet: Element) -> bool:
        return any(code in NO_OVERTAKING for code, _, _ in self._posted(lanelet))

    def unknown(self, lanelet: Element) -> set[str]:
        return {code for code, kind, _ in self._posted(lanelet) if kind is None} - {"", *NO_OVERTAKING}

    def _posted(self, lanelet: Element) -> Iterator[tuple[str, SignType | None, Element]]:
        for key in references(lanelet, ".//trafficSignRef"):
            for element in self._signs[key].iterfind("trafficSignElement") if key in self._signs else ():
                code = word(element, "trafficSignID")
                yield code, self._type("R1-1" if code == ALL_WAY_STOP else code), element

    def _type(self, code: str) -> SignType | None:
        return sign_type(self._country, code) or sign_type("", code) or sign_type(CROATIA, code)
