import codecs
import unicodedata
from dataclasses import dataclass, field
from typing import Any

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from epsilon.core.errors import InputError
from epsilon.core.lane import Side
from epsilon.documents import (
    Length,
    Range,
    Speed,
    fold,
    from_data,
    parse_document,
    read_document,
    to_data,
)
from epsilon.documents.bundled import bundled_folder
from epsilon.simulation.scenario import Scenario


@dataclass(frozen=True)
class Car:
    name: str
    speed: Speed = 0.0
    length: Length = 4.0
    place: Range | None = None


@dataclass(frozen=True)
class Sheet:
    format_version: int = 1
    cars: tuple[Car, ...] = ()
    side: Side = Side.NONE
    seeds: int = 0
    strict: bool = False
    extra: dict[str, Any] = field(default_factory=dict)


TEXT = "cars:\n  - name: Citroën\n    speed: 10\nside: left\nseeds: 100\nstrict: true\n"
SHEET = Sheet(cars=(Car("Citroën", 10.0),), side=Side.LEFT, seeds=100, strict=True)


def parse(text):
    return parse_document(text, Sheet, "sheet.yaml")


@pytest.mark.parametrize(
    "raw",
    [
        *(
            TEXT.encode(name)
            for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
        ),
        codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("\n", "\r").encode(),
        f"---\n{TEXT}---\n".encode(),
    ],
    ids=range(11),
)
def test_every_way_of_saving_reads_the_same(tmp_path, raw):
    path = tmp_path / "café [1].yaml"
    path.write_bytes(raw)
    assert read_document(path, Sheet) == SHEET


@pytest.mark.parametrize(
    ("plain", "typed"),
    [
        ("speed: 10", 'speed: "10"'),
        ("speed: 10", "SPEED: 1e1"),
        ("speed: 10", "speed: 36 km/h"),
        ("speed: 10", "speed: 36KM/H"),
        ("speed: 10", "speed: +10.\N{NO-BREAK SPACE}m/s"),
        ("speed: 10", "speed: 010"),  # YAML 1.1 would make it octal
        ("seeds: 100", "seeds: 1e2"),
        ("seeds: 100", "seeds:\N{NO-BREAK SPACE}100"),
        ("side: left", "Side: LEFT"),
        ("strict: true", "strict: Yes"),
        ("  - name", "    name"),
    ],
)
def test_every_way_of_typing_reads_the_same(plain, typed):
    assert parse(TEXT.replace(plain, typed)) == SHEET


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Peña", "cp1252"), ("Straße 30°", "cp1252"), ("Жигули", "cp1251"), ("路口", "utf-8")],
)
def test_a_name_survives_its_code_page(tmp_path, name, encoding):
    path = tmp_path / "a.yaml"
    path.write_bytes(TEXT.replace("Citroën", name).encode(encoding))
    assert read_document(path, Sheet).cars[0].name == name


def test_a_comment_in_any_code_page_does_no_harm(tmp_path):
    path = tmp_path / "a.yaml"
    path.write_bytes("# 例えば、交差点\nseeds: 100\n".encode("cp932"))
    assert read_document(path, Sheet).seeds == 100


def test_names_stay_text_and_match_however_accents_are_stored():
    assert [car.name for car in parse("cars: [{name: no}, {name: 1.10}]").cars] == ["no", "1.10"]
    assert fold(unicodedata.normalize("NFD", "Citroën C-4")) == fold("CITROËN_c_4")


def test_aliases_and_merges_reuse_parts():
    sheet = parse("cars:\n  - &car {name: a, speed: 3, place: [1, 2]}\n  - {<<: *car, Name: b}")
    assert sheet.cars[1] == Car("b", 3.0, place=Range(1.0, 2.0))


def test_untyped_values():
    extra = parse('extra: {a: [1,2,3], b: 1e2, c: "10", d: 50 km/h, e: True}').extra
    assert extra == {"a": [1, 2, 3], "b": 100.0, "c": "10", "d": "50 km/h", "e": True}


LAUGHS = "extra:\n  a0: &a0 [x, x, x, x]\n" + "".join(
    f"  a{k}: &a{k} [{', '.join([f'*a{k - 1}'] * 9)}]\n" for k in range(1, 12)
)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("seeds: 1\nside: left\nSeeds: 2", 3, "repeated; it is also on line 1"),
        ("cars:\n\t- name: a", 2, "a tab"),
        ("cars:\n  - name: a\n    speed: 1,5", 3, r"cars\[0\].speed: '1,5' has a comma"),
        ("cars:\n  - {name: a, speed: 1,5}", 2, "decimals with a point"),
        ("cars:\n  - {speed: 1,5 m/s}", 2, "decimals with a point"),
        ("cars:\n  - {name: a, place: [1,5, 2]}", 2, "decimals with a point"),
        ("extra:\n  headway: [1,5, 2,5]", 2, "ambiguous"),
        ("cars:\n  - {name: a, place: [3, 2]}", 2, "order"),
        ("cars:\n  - {name: a, place: [30, 50 %]}", 2, "both ends a unit"),
        ("cars:\n  - name: a\n    sped: 1", 3, "did you mean 'speed'"),
        ("cars:\n  - speed: 1", 2, "'name' is missing"),
        ("cars:\n  - name: a\n    speed:", 3, "has no value"),
        ("cars: {name: a, speed: 5 km}", 1, "not a number in m/s, km/h"),
        ("cars: {name: a, length: -1}", 1, "at least 0 m"),
        ("cars: {name: a, length: 1e999}", 1, "not a finite number"),
        ("\nside: lfet", 2, "did you mean 'left'"),
        ("seeds: 1.5", 1, "not a whole number"),
        ("seeds: [1", 1, "not valid YAML"),
        ("seeds: 1\n---\nseeds: 2", 3, "second document"),
        ("seeds: 1\n\x07", 2, "control character"),
        ("new_key: 1\nformat_version: 2", 2, "format_version 2 is newer"),
        ("extra: {a: !!python/object/apply:os.getcwd []}", 1, "data only"),
        ("extra: {_target_: os.getcwd}", 1, "data only"),
        ("extra: {planner._target_: os.getcwd}", 1, "data only"),
        ("cars:\n  name: ${oc.env:HOME}", 2, "not resolved"),
        ("extra: &a {b: *a}", 1, "no anchor"),
        pytest.param("extra: " + "[" * 5000, 1, "nested more than", id="deep"),
        pytest.param(LAUGHS, 6, "more than 20000 values", id="aliases"),
    ],
)
def test_a_fault_is_reported_with_its_file_line_and_cause(text, line, cause):
    with pytest.raises(InputError, match=f"^sheet.yaml, line {line}: .*{cause}"):
        parse(text)


@pytest.mark.parametrize(
    ("raw", "cause"),
    [(b"# nothing", "empty"), (b"#" * 300_000, "256 KiB"), (None, "no such file")],
    ids=range(3),
)
def test_a_file_that_cannot_be_used(tmp_path, raw, cause):
    if raw is not None:
        (tmp_path / "a.yaml").write_bytes(raw)
    with pytest.raises(InputError, match=cause):
        read_document(tmp_path / "a.yaml", Sheet)


NAMES = st.text("aZé中 :#-'\"\\\n1.,[{*&!", max_size=12)
CARS = st.builds(Car, NAMES, st.floats(0.0, 70.0), st.floats(0.0, 1e5))


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.builds(
        Sheet,
        cars=st.lists(CARS, max_size=3).map(tuple),
        side=st.sampled_from(Side),
        seeds=st.integers(-99, 10**12),
    )
)
def test_what_pyyaml_writes_reads_back(sheet):
    assert parse(yaml.safe_dump(to_data(sheet))) == sheet == from_data(to_data(sheet), Sheet, "data")


SCENARIOS = [path.read_text(encoding="utf-8") for path in sorted(bundled_folder("scenarios").glob("*.yaml"))]
SCRAPS = st.sampled_from(
    ["", "-", "nan", "1e400", "~", "[]", "{}", "*a", "&a ", "\t", ",", "\n", ": ", '"\\UFFFFFFFF"', "? "]
)


@settings(max_examples=200, derandomize=True, deadline=None)
@given(
    st.sampled_from(SCENARIOS),
    st.randoms(use_true_random=False),
    SCRAPS | st.text(st.characters(max_codepoint=127), max_size=4),
)
def test_a_damaged_scenario_is_read_or_refused_in_one_line(text, random, scrap):
    start = random.randrange(len(text))
    try:
        scenario = parse_document(
            text[:start] + scrap + text[start + random.randrange(6) :], Scenario, "s.yaml"
        )
    except InputError as error:
        assert str(error).startswith("s.yaml") and len(str(error).splitlines()) == 1
    else:
        assert from_data(to_data(scenario), Scenario, "again") == scenario
