import gzip

import pytest

from epsilon.core.errors import InputError
from epsilon.documents import xml
from epsilon.documents.xml import line_of, parse_xml, read_xml

TEXT = '<?xml version="1.0" encoding="UTF-8"?>\n<!-- note -->\n<net>\n<edge id="Straße"/>\n</net>\n'


@pytest.mark.parametrize(
    "raw",
    [
        *(TEXT.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        gzip.compress(TEXT.encode()),
        TEXT.replace("UTF-8", "UTF-16").encode(),
        TEXT.replace("\n", "\r").encode(),
        TEXT.replace("<net>", '<net xmlns="urn:a" xsi:schemaLocation="b"><!-- c --><?d e?>').encode(),
        TEXT.replace("<edge", "<q:edge").encode(),
    ],
    ids=range(11),
)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, raw):
    (tmp_path / "a.xml").write_bytes(raw)
    (edge,) = read_xml(tmp_path / "a.xml", "net")
    assert (edge.tag, edge.get("id"), line_of(edge)) == ("edge", "Straße", 4)


def test_lines_are_right_in_a_long_file():
    root = parse_xml("<a>\n" + "<b>\n  <c/>\n</b>\n" * 25_000 + "</a>")
    assert [line_of(each) for each in root.iter("b", "c")] == [
        2 + 3 * k + inner for k in range(25_000) for inner in (0, 1)
    ]


@pytest.mark.parametrize(
    ("raw", "cause"),
    [
        (b" \n", "empty"),
        (b"time,x,y\n", "line 1: not valid XML"),
        (b"<net>\n<edge id='", "line 2: .*cut short"),
        (b"<net>\n<edge>\n</net>", "line 3: .*mismatch"),
        (b"<net a='1' a='2'></net>", "line 1: .*redefined"),
        (b"<net/>\n<net/>\n<net/>", "line 2: .*Extra content"),
        (b"<net>" + b"<q:a/>" * 200 + b"\n<b></net>", "line 2: .*mismatch"),
        (b"<routes/>", "root element is <routes>, not <net>"),
        (b'<!DOCTYPE net [<!ENTITY x "y">]><net a="&x;"/>', "entities"),
        (b'<!DOCTYPE net SYSTEM "net.dtd"><net>&x;</net>', "'x' not defined"),
        (b"<net>" + b"<a>" * 300, "nested deeper"),
        (gzip.compress(b"<net/>")[:-9], "damaged or cut short"),
        (gzip.compress(b" " * 10**7), "larger than the limit of 1 MB"),
        (b"<net>" + b"<a/>" * 1001 + b"</net>", "limit of 1,000 elements"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_fault_gets_one_line(tmp_path, monkeypatch, raw, cause):
    monkeypatch.setattr(xml, "LARGEST_FILE", 10**6)
    monkeypatch.setattr(xml, "MOST_ELEMENTS", 1000)
    (tmp_path / "a.xml").write_bytes(raw)
    with pytest.raises(InputError, match=rf"\A.*{cause}.*\Z"):
        read_xml(tmp_path / "a.xml", "net")
