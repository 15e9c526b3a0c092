"""The ALKS, Euro NCAP and ScenarioRunner files, played as they are written."""

import math

import numpy as np
import pytest
from pytest import approx

from epsilon.formats.openscenario import expand, load
from epsilon.formats.runs import Selection
from epsilon.simulation.contact import touching
from tests.formats.openscenario.files import perform

EGO_FRONT, EGO_WIDTH = 1.349 + 4.358 / 2, 1.815  # NCAP's


@pytest.fixture(scope="module")
def sets(shared):
    return shared / "openscenario"


def alks(sets, number):
    return next((sets / "alks" / "concrete_scenarios").glob(f"*_{number}_*.xosc"))


def ncap(sets, name):
    return next((sets / "ncap" / "OpenSCENARIO" / "NCAP").glob(f"*/{name}.xosc"))


def first_contact(take):
    return next((truth for truth in take.truths if touching(truth.ego, truth.vehicle, truth.actors)), None)


def test_every_scenario_and_a_run_of_every_variation_starts(sets):
    files = [file for file in sorted(sets.rglob("*.xosc")) if "catalogs" not in str(file).lower()]
    assert len(files) == 15 + 15 + 15 + 83 + 16
    for file in files:
        run = next(expand(file, {}, Selection(sample=1)))
        town = load(run.file, run.settings).town
        take = perform(run.file, 0.1, town and str(sets.parent / "maps" / f"{town}.xodr"), **run.settings)
        assert len(take.truths) == 3, file


def test_the_alks_cut_in(sets):
    take = perform(alks(sets, "4_4_1"), 25)
    y = take.tracks["CutInVehicle"][:, 1]
    assert np.flatnonzero(y > -11.5 + 1e-9)[0] * 0.05 == approx(9.1 + 0.05, abs=0.051)
    assert take.end == approx(9.1 + 2.75 + 10, abs=0.101)


def test_the_alks_pedestrian_is_timed_for_the_middle_of_the_bumper(sets):
    hit = first_contact(perform(alks(sets, "4_2_3"), 31))
    assert hit.actors.y[0] - hit.ego.y == approx(0.15, abs=0.08)  # its box's centre is 0.15 m ahead of it


@pytest.mark.parametrize(("name", "offset"), [("CPNA", 0.3 - 0.36), ("CBNA", 0.62), ("CBNAO", 0.62)])
@pytest.mark.parametrize(("speed", "location"), [(10, 25), (60, 75)])
def test_ncaps_crossing_targets_meet_the_bumper_at_the_impact_point(sets, name, offset, speed, location):
    take = perform(ncap(sets, name), 11, Ego_speed_kph=speed, ImpactLocation=location)
    ego, target = take.tracks["Ego"], take.tracks["VRU"]
    y = np.interp(0.0, ego[:, 0] + EGO_FRONT - (target[:, 0] - 0.25), target[:, 1])
    assert y + offset - ego[0, 1] == approx(EGO_WIDTH * (location / 100 - 0.5), abs=0.02)


def test_ncaps_turning_ego_ends_in_the_lane_to_its_left_and_meets_the_target(sets):
    take = perform(ncap(sets, "CCFtap"), 25)
    assert take.tracks["Ego"][-1, 2] == approx(math.pi / 2, abs=0.45)
    hit = first_contact(take)
    assert hit.actors.speed[0] == approx(30 / 3.6) and hit.ego.heading > 0.3


def test_ncaps_braking_target(sets):
    settings = {"isTargetbraking": True, "Ego_speed_kph": 36, "Target_init_speed_kph": 36}
    assert first_contact(perform(ncap(sets, "CCRs"), 8, **settings)).time == approx(
        3 + math.sqrt(2 * 10 / 4), abs=0.051
    )


def test_the_variations_have_the_runs_that_their_constraints_allow(sets):
    def count(file):
        return sum(1 for _ in expand(file, {}, Selection()))

    assert sum(map(count, (sets / "ncap").rglob("Variations/**/*.xosc"))) == 937
