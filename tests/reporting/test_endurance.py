"""The rates per 100 km, from summaries whose counts are known."""

import pytest
from scipy import stats

from epsilon.reporting.endurance import endurance_table
from epsilon.reporting.statistics import poisson_rate


def drive(seed, km, scenario="town_drive", map="Town", kinds=(), failed=(), **fields):
    labels = {"scenario": scenario, "map": map, "planner": "epsilon", "seed": seed, "varied": {}}
    outcome = {"status": "completed", "at_fault": False, "failed_criteria": list(failed)}
    infractions = [{"kind": kind} for kind in kinds]
    return labels | outcome | {"distance": km and 1000.0 * km, "infractions": infractions} | fields


@pytest.mark.parametrize("events", [0, 1, 7, 400])
def test_each_end_of_the_interval_leaves_the_count_a_chance_of_one_in_forty(events):
    low, high = poisson_rate(events, 4.0).interval
    assert stats.poisson.cdf(events, 4.0 * high) == pytest.approx(0.025)
    assert stats.poisson.sf(events - 1, 4.0 * low) == pytest.approx(0.025) if events else low == 0.0


def test_each_event_is_counted_once_on_its_road():
    crash = {
        "status": "collision",
        "kinds": ["collision_vehicle"],
        "failed": ["no_collision", "min_distance"],
    }
    table = endurance_table(
        [
            drive(0, 10, at_fault=True, **crash),
            drive(1, 10, **crash),
            drive(
                2,
                10,
                kinds=["red_light", "red_light", "stop_sign"],
                failed=["obeys_lights", "max_standstill"],
            ),
            drive(3, 20, kinds=["blocked"], failed=["not_blocked", "min_distance"], emergency_stops=3),
            drive(4, None, status="error"),
            drive(0, 100, "expressway", None, lane_changes_triggered=50, lane_changes_completed=49),
            drive(1, 50, "expressway", None, failed=["reaches_goal"]),
        ]
    )
    assert [column.title for column in table.columns[1:]] == ["expressway", "town_drive on Town", "all"]
    found = {name: [cell and cell.estimate.value for cell in cells] for name, *cells in table.rows}
    assert {name: values for name, values in found.items() if "per" not in name} == {
        "Drives": [2, 5, 7],
        "Distance (km)": [150, 50, 200],
        "At-fault collisions": [0, 1, 1],
        "Other collisions": [0, 1, 1],
        "Red lights": [0, 2, 2],
        "Other infractions": [0, 1, 1],
        "Stuck": [1, 2, 3],
        "Errors": [0, 1, 1],
        "Emergency stops": [0, 3, 3],
        "Lane changes begun": [50, 0, 50],
        "Lane changes completed": [0.98, None, 0.98],
    }
    assert found["Red lights per 100 km"] == [0.0, 4.0, 1.0]


def test_short_drives_get_no_table():
    assert endurance_table([drive(seed, 0.9) for seed in range(3)]) is None
