"""Parameters, expressions and catalogs, and the refusal of what cannot be played."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from epsilon.core.errors import InputError
from epsilon.formats.openscenario import load
from epsilon.formats.openscenario.document.expressions import evaluate
from tests.formats.openscenario import files as f
from tests.formats.openscenario.files import (
    act,
    at,
    event,
    lane,
    nest,
    parameter,
    perform,
    save,
    scenario,
    speed,
    tag,
    teleport,
)

VALUES = {"a": 3, "lane": "-4", "on": True}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 + 2 * $a - 4 / 8", 6.5),
        ("10 - 4 - 3", 3),
        ("-$a * -(1 + 1)", 6),
        ("-7 % $a", -1),
        ("$lane * 1e-1", -0.4),
        ("round(2.5) + round(-2.5) * 10 + floor(-0.5) + ceil(.5)", -27),
        ("pow(2, sqrt(9)) + max(1, min(5, $a)) + abs(-1) * sign(-9)", 10),
        ("asin(sin(0.5)) + acos(cos(0.25)) + atan(tan(1)) + pi", 1.75 + math.pi),
        ("not $on or true and not false", True),
        ("not ($on or false)", False),
    ],
)
def test_expressions(text, value):
    assert evaluate(text, VALUES.__getitem__) == approx(value)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "1 +",
        "(1",
        "1 2",
        "2 ** 3",
        "1 / 0",
        "sqrt(-1)",
        "pow(9, 999)",
        "1e999",
        "min(1)",
        "open('x')",
        "(" * 999,
        "-" * 999 + "1",
    ],
)
def test_bad_expressions_are_refused(text):
    with pytest.raises(InputError, match="expression"):
        evaluate(text, VALUES.__getitem__)


@settings(max_examples=200, derandomize=True, deadline=None)
@given(
    st.lists(
        st.sampled_from([*"()+-*/%,", "1", "0", "$a", "pow", "min", "sqrt", "not", "or", "1e308"]), max_size=9
    )
)
def test_any_expression_gives_a_finite_number_or_a_refusal(tokens):
    try:
        value = evaluate(" ".join(tokens), VALUES.__getitem__)
    except InputError:
        return
    assert math.isfinite(value)


def constraint(*rules):
    return tag("ConstraintGroup", *(tag("ValueConstraint", rule=rule, value=value) for rule, value in rules))


def test_an_override_comes_before_the_declarations_that_build_on_it(tmp_path):
    allowed = constraint(("greaterThan", 0), ("lessThan", "${2 * $Top}")), constraint(("equalTo", 360))
    head = tag(
        "ParameterDeclarations",
        parameter("Speed_kph", 36, *allowed),
        parameter("v", "${$Speed_kph / 3.6}"),
        parameter("Top", 50),
    )
    file = save(tmp_path, scenario(head=head, other=teleport(lane(-1, 100)) + speed("$v")))
    assert perform(file, 0).at(0)[3] == approx(10)
    assert perform(file, 0, speed_kph=72).at(0)[3] == approx(20)
    load(file, {"Speed_kph": 360})
    for given_values, message in (
        ({"Speed_kph": 100}, "Speed_kph is 100, but must be greaterThan 0 and lessThan 100, or equalTo 360"),
        ({"Speed_kph": "fast"}, "'fast' is not a finite number"),
        ({"Sped_kph": 1}, "did you mean 'Speed_kph'"),
    ):
        with pytest.raises(InputError, match=message):
            load(file, given_values)


def with_catalog(folder, entries, **parts):
    (folder / "things").mkdir()
    (folder / "things" / "any name.xosc").write_text(nest("OpenSCENARIO/Catalog", *entries, name="Things"))
    head = nest("CatalogLocations/TrajectoryCatalog/Directory", path=".\\things")
    return save(folder, scenario(head=head, **parts))


def reference(name, **values):
    given_values = (
        tag("ParameterAssignment", parameterRef=key, value=value) for key, value in values.items()
    )
    return tag(
        "CatalogReference", tag("ParameterAssignments", *given_values), catalogName="Things", entryName=name
    )


def on(name, s=0, **values):
    return tag("TrajectoryPosition", tag("TrajectoryRef", reference(name, **values)), s=s)


def line(name, *positions, head=""):
    vertices = (nest("Vertex/Position", position) for position in positions)
    return tag("Trajectory", head, nest("Shape/Polyline", *vertices), name=name, closed=False)


def test_a_catalog_entry_has_its_own_parameters(tmp_path):
    head = tag("ParameterDeclarations", parameter("x", 1), parameter("y", 2))
    file = with_catalog(
        tmp_path,
        [line("up", f.world("$x", "$y"), f.world("$x", 99), head=head)],
        other=teleport(on("up", 5, x=70)),
    )
    assert perform(file, 0).at(0)[:3] == approx([70, 7, math.pi / 2])
    assert any(name.endswith("any name.xosc") for name in load(file, {}).files)


def test_what_is_not_used_does_not_stop_a_scenario(tmp_path):
    odd = parameter("log", "no", kind="bool"), parameter("mass", ""), parameter("x", 1), parameter("x", 70)
    entries = [line("up", f.world("$x", 2), f.world("$x", 99), head=tag("ParameterDeclarations", *odd))]
    file = with_catalog(tmp_path, entries, other=teleport(on("up")))
    (tmp_path / "things" / "broken.xosc").write_text("<OpenSCENARIO><Cat")
    assert perform(file, 0).at(0)[0] == 70


def test_a_fault_is_named_once_it_is_used(tmp_path):
    head = tag("ParameterDeclarations", parameter("s", "far"))
    with pytest.raises(InputError, match="ParameterDeclaration: s: 'far' is not a finite number"):
        load(save(tmp_path, scenario(head=head, other=teleport(lane(-1, "$s")))), {})
    file = with_catalog(tmp_path, [], other=teleport(on("up")))
    (tmp_path / "things" / "broken.xosc").write_text("<OpenSCENARIO><Cat")
    with pytest.raises(InputError, match=r"'up' may be in .*broken\.xosc, line 1"):
        load(file, {})


def test_a_controller_that_we_lack_is_never_left_out_silently(tmp_path):
    def controlled(name, *parts):
        other = tag(
            "ScenarioObject",
            f.car("car"),
            nest("ObjectController/Controller", *parts, name=name),
            name="Other",
        )
        return tag("ScenarioObject", f.car("car"), name="Ego") + other

    traffic = controlled("Traffic", nest("Properties/File", filepath="town.sumocfg"))
    with pytest.raises(InputError, match="'Traffic', which brings in SUMO's traffic, is not supported"):
        load(save(tmp_path, scenario(entities=traffic), "a.xosc"), {})
    with pytest.raises(InputError, match="'ACC' of 'Other' is not supported"):
        perform(save(tmp_path, scenario(act(event(f.activate())), entities=controlled("ACC")), "b.xosc"), 0)
    assert load(save(tmp_path, scenario(entities=controlled("ACC"))), {}).notes == (
        "nothing activates the controller 'ACC', so the file moves 'Other'",
    )


def test_catalogs_in_a_circle(tmp_path):
    entries = [line("a", on("b"), f.world(0, 0)), line("b", on("a"), f.world(0, 0))]
    with pytest.raises(InputError, match=r"any name\.xosc, line 1: CatalogReference: .* circle: a > b > a"):
        load(with_catalog(tmp_path, entries, other=teleport(on("a"))), {})


def test_catalogs_that_multiply(tmp_path):
    entries = [line(str(k), *[on(str(k + 1))] * 20) for k in range(6)] + [
        line("6", f.world(0, 0), f.world(1, 0))
    ]
    with pytest.raises(InputError, match="expand beyond the limits"):
        load(with_catalog(tmp_path, entries, other=teleport(on("0"))), {})


ASSIGN = nest(
    "PrivateAction/ControllerAction/AssignControllerAction",
    tag("Controller", name="Sumo"),
    activateLongitudinal=True,
)


@pytest.mark.parametrize(
    ("parts", "marker", "message"),
    [
        ({"other": teleport(tag("GeoPosition", latitudeDeg=1))}, "GeoPosition", "not supported"),
        ({"other": teleport(lane(-1, 100, ofset=1))}, "ofset", "did you mean 'offset'"),
        ({"other": teleport(lane(-1, 100, tag("Wobble")))}, "Wobble", "not supported in LanePosition"),
        ({"other": teleport(lane(-7, 100))}, '"-7"', "has no lane -7"),
        ({"other": teleport(lane(-1, 601))}, "601", "is not on road"),
        ({"other": teleport(lane(-1, "$s"))}, "$s", "no parameter 's'"),
        ({"other": teleport(lane(-1, "nan"))}, "nan", "not a finite number"),
        ({"other": teleport(lane(-1, 9)) + speed(1e6)}, "1000000", "at most 1000"),
        ({"other": teleport(lane(-1, 9)) + speed(1, "bouncy")}, "bouncy", "dynamicsShape cannot be"),
        (
            {"other": teleport(tag("RelativeObjectPosition", entityRef="Egon", dx=1, dy=0))},
            "Egon",
            "did you mean 'Ego'",
        ),
        (
            {"other": teleport(lane(-1, 9)) + ASSIGN},
            "<AssignController",
            "'Sumo' of 'Other' is not supported",
        ),
        (
            {"other": nest("PrivateAction/VisibilityAction", tag("SensorReferenceSet"), sensors=False)},
            "<SensorReferenceSet",
            "not supported",
        ),
        (
            {"acts": [act(event(nest("GlobalAction/TrafficAction/TrafficSwarmAction")))]},
            "<TrafficAction",
            "not supported: sources, sinks, swarms",
        ),
        (
            {"acts": [act(event(nest("UserDefinedAction/CustomCommandAction", type="ls")))]},
            "<UserDefined",
            "not supported: only the program",
        ),
        (
            {
                "acts": [
                    act(
                        event(
                            nest(
                                "GlobalAction/EnvironmentAction/Environment/RoadCondition",
                                frictionScaleFactor=0.3,
                            )
                        )
                    )
                ]
            },
            "<RoadCondition",
            "not supported",
        ),
        ({"acts": [act(event(teleport(lane(-1, 5, road_id=9)), when=at(50)))]}, '"9"', "no road '9'"),
        ({"stop": f.by_value("TimeOfDayCondition")}, "<TimeOfDay", "not supported"),
        (
            {"stop": f.state_of("event", "none", "completeState")},
            "<StoryboardElementState",
            "no event is called",
        ),
        ({"revision": 4}, "<FileHeader", r"revision 1\.4"),
    ],
)
def test_a_refusal_names_the_file_and_the_line_before_the_run(tmp_path, parts, marker, message):
    text = scenario(*parts.get("acts", ()), **{key: value for key, value in parts.items() if key != "acts"})
    number = text[: text.index(marker)].count("\n") + 1
    with pytest.raises(InputError, match=rf"test\.xosc, line {number}: \w+: .*{message}"):
        perform(save(tmp_path, text), 0)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('<!DOCTYPE a [<!ENTITY x "xx"><!ENTITY y "&x;&x;">]><OpenSCENARIO>&y;</OpenSCENARIO>', "entities"),
        ("<OpenSCENARIO>" + "<a>" * 500, "deeper than the limit"),
        ("", "test.xosc: the file is empty"),
        ("<OpenDRIVE/>", "root element is <OpenDRIVE>, not <OpenSCENARIO>"),
        (scenario()[:900], r"test\.xosc, line \d+: .*cut short"),
    ],
)
def test_files_that_are_no_scenario(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load(save(tmp_path, text), {})


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings(tmp_path, encoding):
    file = save(tmp_path, "")
    file.write_bytes(
        ('\r\n<?xml version="1.0" encoding="UTF-8"?>' + scenario(description="Überholen")).encode(encoding)
    )
    assert load(file, {}).description == "Überholen"


def test_looks_are_skipped_with_one_note(tmp_path):
    weather = nest("GlobalAction/EnvironmentAction/Environment/Weather/Fog", visualRange=10)
    lamps = nest("PrivateAction/AppearanceAction/LightStateAction/LightState", mode="on")
    (note,) = load(save(tmp_path, scenario(act(event(weather, lamps, lamps)))), {}).notes
    assert note.endswith("weather and time of day, lamps")


def test_every_scenario_has_a_time_limit(tmp_path):
    assert load(save(tmp_path, scenario(stop=at(300, delay=2))), {}).duration == approx(302.1)
    assert load(save(tmp_path, scenario(), "endless.xosc"), {}).duration == 120
