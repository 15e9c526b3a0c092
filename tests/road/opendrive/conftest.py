import pytest

LINE = '<geometry s="0" x="0" y="0" hdg="0" length="{length}"><line/></geometry>'


class Xodr:
    """Writes small OpenDRIVE documents."""

    @staticmethod
    def lane(id, kind="driving", inside='<width sOffset="0" a="3"/>', mark=None):
        paint = f'<roadMark sOffset="0" type="{mark}"/>' if mark else ""
        link = f'<link><predecessor id="{id}"/><successor id="{id}"/></link>'
        return f'<lane id="{id}" type="{kind}">{link}{inside if id else ""}{paint}</lane>'

    @staticmethod
    def section(*lanes, s=0, more=""):
        left, centre, right = (
            "".join(lane for lane in lanes if lane[len('<lane id="')] in first)
            for first in ("123456789", "0", "-")
        )
        sides = f"<left>{left}</left><center>{centre}</center><right>{right}</right>"
        return f'<laneSection s="{s}" {more}>{sides}</laneSection>'

    def road(self, lanes=None, id=1, length=100, plan=LINE, more="", junction=-1):
        lanes = lanes or self.section(self.lane(0, "none"), self.lane(-1))
        plan = f"<planView>{plan.format(length=length)}</planView>"
        start = f'<road id="{id}" length="{length}" junction="{junction}">'
        return f"{start}{plan}<lanes>{lanes}</lanes>{more}</road>"

    @staticmethod
    def document(*roads):
        return '<OpenDRIVE><header revMajor="1" revMinor="4"/>' + "\n".join(roads) + "</OpenDRIVE>"


@pytest.fixture
def xodr():
    return Xodr()
