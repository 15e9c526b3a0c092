"""What the tables make of summaries whose figures are known."""

import csv
import io
import itertools
from pathlib import Path
from xml.etree import ElementTree

import pytest

from epsilon.evaluation.manifest import Shortfall
from epsilon.evaluation.metrics.outcome import RULES
from epsilon.reporting import print_report
from epsilon.reporting.collection import Collection
from epsilon.reporting.formats import as_csv, as_latex
from epsilon.reporting.junit import as_junit
from epsilon.reporting.metrics import METRICS
from epsilon.reporting.report import make_report

GOOD = {"driving_score": 100.0, "score": 0.9, "min_clearance": 2.0, "min_ttc": 3.0, "travel_efficiency": 10.0}
GOOD |= dict.fromkeys(("collisions", "infraction_count", "near_miss_count", "emergency_stops"), 0)
GOOD |= {"status": "completed", "success": True, "at_fault": False, "executed_safety_cost": 0.1}
CRASH = GOOD | {
    "status": "collision",
    "success": False,
    "at_fault": True,
    "driving_score": 20.0,
    "score": 0.0,
}
CRASH |= {"collisions": 1, "infraction_count": 1, "near_miss_count": 2, "emergency_stops": 1, "min_ttc": 0.0}
CRASH |= {"min_clearance": 0.0, "travel_efficiency": 8.0, "executed_safety_cost": 50.0}
CRASH["infractions"] = [{"kind": "collision_vehicle", "time": 1.0, "text": "", "actor": 1}]
GAVE_UP = {"status": "error", "success": False, "at_fault": False, "failed_part": "planner"}


def summary(planner="epsilon", scenario="easy", seed=0, outcome=GOOD, **fields):
    labels = {"planner": planner, "scenario": scenario, "seed": seed, "aggressiveness": 1, "varied": {}}
    return {"episode": f"{scenario}-{planner}-{seed}", "command": "", **labels, **outcome, **fields}


def report_of(episodes, shortfall=None):
    return make_report(Collection({"": Path()}, list(episodes), [], shortfall or Shortfall(), 0, 0))


def rows(report, table):
    return list(csv.DictReader(io.StringIO(as_csv(report.tables[table]))))


@pytest.mark.parametrize("so_far", [{}, GOOD | {"driving_score": 30.0, "travel_efficiency": 12.0}])
def test_a_planner_that_gives_up_before_a_crash_gains_in_no_column(so_far):
    episodes = [summary("honest"), summary("quitter"), summary("honest", "hard", outcome=CRASH)]
    report = report_of([*episodes, summary("quitter", "hard", outcome=so_far | GAVE_UP)])
    compared = 0
    for name in ("ranking", "results", "dynamics", "manoeuvres", "infractions"):
        honest, quitter = sorted(rows(report, name)[-2:], key=lambda row: row["planner"])
        if name != "ranking":
            honest, quitter = [row for row in rows(report, name) if row.get("scenario") != "easy"]
        for key in honest.keys() & {*METRICS, *RULES}:
            if honest[key]:
                better = METRICS[key].better if key in METRICS else -1
                assert better * float(quitter[key]) <= better * float(honest[key]), (name, key)
                compared += 1
        assert (honest["planner_failures"], quitter["planner_failures"]) == ("0", "1")
    assert compared > 20 and not report.warning
    assert rows(report, "ranking_paired")[0]["pairs"] == "2"
    junit = ElementTree.fromstring("".join(as_junit(report)))
    assert (junit.get("failures"), junit.get("errors")) == ("2", "0")


def test_a_planner_that_always_gives_up_has_no_figures_but_its_failure():
    (row,) = rows(
        report_of(summary(seed=k, outcome=GOOD | GAVE_UP | {"driving_score": 5.0}) for k in (0, 1)), "results"
    )
    assert [row[key] for key in ("driving_score", "success", "at_fault")] == ["5.0", "0.0", "2"]
    assert row["executed_safety_cost"] == row["travel_efficiency"] == ""


def test_another_parts_error_is_missing_from_every_table():
    lost = summary(seed=1, outcome=GAVE_UP, failed_part="backend")
    report = report_of([summary(), lost], Shortfall(open_ended=True, unusable=["a.yaml: line 1"]))
    assert rows(report, "results")[0]["driving_score"] == "100.0"
    assert {table.warning for table in report.tables.values()} == {
        "Incomplete: at least 1 of 2 episodes missing (1 unfinished); "
        "1 of the scenario files could not be used."
    }


def test_planners_against_traffic_make_a_matrix():
    runs = itertools.product("ab", ("idm", "human"), range(2))
    report = report_of(
        summary(
            planner,
            seed=seed,
            outcome=CRASH if (planner, drivers) == ("b", "human") else GOOD,
            drivers=drivers,
        )
        for planner, drivers, seed in runs
    )
    matrix = [
        (row["planner"], row["driving_score_idm"], row["driving_score_human"])
        for row in rows(report, "drivers")
    ]
    assert matrix == [("a", "100.0", "100.0"), ("b", "100.0", "20.0")]
    assert [(row["drivers"], row["losses"]) for row in rows(report, "paired")] == [
        ("human", "2"),
        ("idm", "0"),
    ]


def test_generated_scenarios_are_grouped_by_road_and_by_complication():
    report = report_of(
        [
            summary(seed=0, road_kind="highway", complications=["cut_in"]),
            summary(seed=1, road_kind="street", complications=["cut_in", "queue"], outcome=CRASH),
            summary(seed=2, road_kind="street", complications=["queue", "queue"], outcome=CRASH),
        ]
    )
    assert [(row["road_kind"], row["success"]) for row in rows(report, "roads")] == [
        ("street", "0.0"),
        ("highway", "1.0"),
    ]
    found = [(row["complication"], row["episodes"], row["success"]) for row in rows(report, "complications")]
    assert found == [("queue", "2", "0.0"), ("cut_in", "2", "0.5")]


def test_traffic_collisions_and_unknown_signs_show_only_where_there_are_some(capsys):
    calm = report_of([summary(traffic_collisions=0, unknown_signs=[]), summary(seed=1)])
    assert "unknown_signs" not in calm.tables and "traffic_collisions" not in rows(calm, "results")[0]
    report = report_of(
        summary(seed=k, traffic_collisions=2, unknown_signs=["type 999"], map="Town") for k in (0, 1)
    )
    assert rows(report, "results")[0]["traffic_collisions"] == "4"
    assert rows(report, "unknown_signs") == [{"map": "Town", "sign": "type 999", "episodes": "2"}]
    print_report(report)
    assert "type 999" in capsys.readouterr().out
    assert 'name="traffic_collisions" value="2"' in "".join(as_junit(report))


@pytest.mark.parametrize(
    "change",
    [
        {"perception": "noisy"},
        {"map": "Town04"},
        {"backend": "carla"},
        {"drivers": "human"},
        {"aggressiveness": 1.5},
        {"interactive": True},
        {"varied": {"planner.cfb": False}},
        {"varied": {"controller.horizon": 3}},
        {"command": "epsilon run 'scenario=my files/broken_down_merge.yaml' seed=0"},
        {"command": "epsilon run --repeat results/a/episodes/b seed=0"},
    ],
)
def test_only_the_papers_own_setup_is_set_beside_the_paper(change):
    own = summary(
        scenario="broken_down_merge", command="epsilon run scenario=broken_down_merge", aggressiveness=2.0
    )
    assert "paper" in report_of([own]).tables and "paper" not in report_of([own | change]).tables


def test_planners_that_cannot_be_told_apart_share_a_place():
    crashes = {"a": 0, "b": 1, "c": 8}
    report = report_of(
        summary(planner, f"s{k}", outcome=CRASH if k < count else GOOD)
        for planner, count in crashes.items()
        for k in range(8)
    )
    assert [(row["planner"], row["place"]) for row in rows(report, "ranking")] == [
        ("a", "1"),
        ("b", "1"),
        ("c", "3"),
    ]


def test_latex_headings_are_words_with_units():
    report = report_of(summary(varied={"perception.position_noise": noise}) for noise in (0.1, 0.2))
    headings = as_latex(report.tables["results"]).splitlines()[3]
    assert r"Perception\\position noise\\(m)" in headings and r"Efficiency\\(m/s)" in headings
