"""The tables over a whole suite, on scripted episodes whose verdicts are known."""

import csv
import itertools
from xml.etree import ElementTree

import pytest
from scipy.stats import binomtest

from epsilon.evaluation.results import write_episode
from epsilon.reporting import print_report, terminal, write_report
from epsilon.simulation.scenario import Criteria

ABILITIES = {"ramp": ("merging",), "works": ("merging", "overtaking")}


@pytest.fixture(scope="module")
def report(script, tmp_path_factory):
    """`rash` passes too closely at the works. With noisy perception, `epsilon` covers half the distance."""
    folder = tmp_path_factory.mktemp("suite")
    runs = itertools.product(("epsilon", "rash"), ("ideal", "noisy"), ABILITIES, range(3))
    for planner, perception, scenario, seed in runs:
        room = 0.1 if (planner, scenario) == ("rash", "works") else 1.0
        ego = script.steady(speed=5.0 if (planner, perception) == ("epsilon", "noisy") else 10.0)
        names = {"planner": planner, "perception": perception, "scenario": scenario, "seed": seed}
        task = {"criteria": Criteria(min_distance=2.0), "abilities": ABILITIES[scenario]}
        recording = script.drive(ego, script.steady(2.0, 1.9 + room, 0.0), ticks=5, **names, **task)
        (episode := folder / "episodes" / "-".join(map(str, names.values()))).mkdir(parents=True)
        write_episode(recording, episode)
    return write_report(folder, full=False)


def columns(report, file, *names):
    with (report.folders[""] / file).open(encoding="utf-8", newline="") as stream:
        rows = [[row[name] for name in names] for row in csv.DictReader(stream)]
    return [tuple(round(float(v), 3) if v[:1] in set("-0123456789") else v for v in row) for row in rows]


def test_planners_are_ranked_within_each_perception(report):
    assert columns(report, "tables/ranking.csv", "perception", "planner", "driving_score", "success") == [
        ("ideal", "epsilon", 100.0, 1.0),
        ("ideal", "rash", 85.0, 0.5),
        ("noisy", "rash", 85.0, 0.5),
        ("noisy", "epsilon", 25.0, 0.0),
    ]


def test_pairs_are_of_the_same_scenario_and_seed(report):
    names = ("pairs", "wins", "losses", "driving_score_difference", "min_clearance_difference")
    assert columns(report, "tables/ranking_paired.csv", *names) == [
        (6, 0, 3, -15, -0.45),
        (6, 3, 0, 60, -0.45),
    ]


def test_abilities_scenarios_and_infractions(report):
    low = round(binomtest(3, 6).proportion_ci(method="wilson").low, 3)
    assert columns(report, "tables/abilities.csv", "merging", "merging_low", "overtaking")[1] == (
        0.5,
        low,
        0.0,
    )
    assert columns(report, "tables/scenarios.csv", "scenario", "epsilon", "rash")[:2] == [
        ("ramp", 1, 1),
        ("works", 1, 0),
    ]
    assert columns(report, "tables/infractions.csv", "close_pass") == [(0,), (3,), (3,), (0,)]


def test_every_output_names_the_infraction(report):
    assert columns(report, "episodes.csv", "infractions")[-1] == ("close_pass at 0.00 s (actor 1)",)
    case = ElementTree.parse(report.folders[""] / "junit.xml").findall(".//testcase")[-1]
    assert case.find("properties/property").attrib == {"name": "driving_score", "value": "70.0"}
    assert "passed car 1 by 0.10 m at 10.0 m/s (close_pass, at 0.00 s)" in case.findtext("system-out")


def test_a_large_suite_prints_the_compact_tables(report, monkeypatch, capsys):
    monkeypatch.setattr(terminal, "MOST_GROUPS", 4)
    print_report(report)
    titles = {table.title for table in report.tables.values()} & set(capsys.readouterr().out.splitlines())
    assert titles == {"Success by scenario", "Abilities", "Ranking", "Ranking, episode by episode"}
