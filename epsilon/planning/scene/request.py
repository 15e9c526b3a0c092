"""The driver's request for a lane change."""

from epsilon.core.side import Side


class RequestKeeper:
    """Each move of the stick asks for one change. It holds until that is made, or taken back."""

    def __init__(self) -> None:
        self._stick = self._request = Side.NONE

    def update(self, stick: Side, crossed: Side) -> Side:
        if crossed == self._request:
            self._request = Side.NONE
        if stick != self._stick:
            self._stick = self._request = Side(stick)
        return self._request
