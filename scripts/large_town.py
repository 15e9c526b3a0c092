"""Times the CARLA agent in a small grid of streets and in one the size of CARLA's large towns.

It drives the same kind of route in each, on the stand-in. It needs the extra `sumo`, which makes the maps.
"""

import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

import carla
import numpy as np
import sumo

from carla_bridge.agent import EpsilonAgent
from carla_bridge.standin import launch
from epsilon.simulation.ground_truth import TICK

SIZES = (4, 22)  # junctions along each side
BLOCK = 200.0  # m
CYCLES = 600


def write_grid(file: Path, size: int) -> None:
    """Two lanes each way, with lights at the junctions."""
    programs, network = Path(sumo.SUMO_HOME, "bin"), file.with_suffix(".net.xml")
    grid = ["--grid", f"--grid.number={size}", f"--grid.length={BLOCK}", "--default.lanenumber=2"]
    rules = ["--default-junction-type=traffic_light", "--no-turnarounds", "--no-warnings"]
    for command in (
        [programs / "netgenerate", *grid, *rules, "-o", network],
        [programs / "netconvert", "-s", network, "--no-warnings", "--opendrive-output", file],
    ):
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    # CARLA gives a pole only to a light without an arrow.
    file.write_text(file.read_text("utf-8").replace('type="1000011"', 'type="1000001"'), "utf-8")


def straight_on(start: Any, metres: int) -> list[Any]:
    """Waypoints 1 m apart, as the Leaderboard gives them."""
    points = [start]
    while len(points) < metres:
        points.append(
            min(points[-1].next(1.0), key=lambda point: abs(point.next(3.0)[0].transform.rotation.yaw))
        )
    return points


def measure(client: Any, name: str, size: int) -> str:
    world = client.load_world(name)
    world.apply_settings(carla.WorldSettings(synchronous_mode=True, fixed_delta_seconds=TICK))
    town = world.get_map()
    lanes = len(town.generate_waypoints(10.0)) / 100.0
    plan = straight_on(town.get_waypoint(carla.Location(50.0, 4.8 - BLOCK)), round((size - 1.5) * BLOCK))
    start = plan[0].transform
    start.location.z += 0.5
    car = world.spawn_actor(world.get_blueprint_library().find("vehicle.lincoln.mkz_2020"), start)
    world.tick()
    lights = world.get_actors().filter("traffic.traffic_light")
    world.freeze_all_traffic_lights(True)
    for light in lights:
        if light.get_location().distance(start.location) < 3.0 * BLOCK:
            light.set_state(carla.TrafficLightState.Green)
    seconds = [time.process_time()]
    agent = EpsilonAgent(car, map_inst=town)
    agent.set_global_plan([(point, None) for point in plan], stop_waypoint_creation=False)
    agent.follow_speed_limits()
    seconds[0] = time.process_time() - seconds[0]
    for _ in range(CYCLES):
        world.tick()
        began = time.process_time()
        control = agent.run_step()
        seconds.append(time.process_time() - began)
        car.apply_control(control)
    cycles, driven = 1e3 * np.array(seconds[2:]), car.get_location().distance(start.location)
    return (
        f"{lanes:.0f} km of lanes, {len(lights)} lights, a route of {len(plan) / 1e3:.1f} km: "
        f"set-up {seconds[0]:.1f} s, first cycle {seconds[1]:.1f} s, then over {driven:.0f} m "
        f"a median of {np.median(cycles):.1f} ms and at most {cycles.max():.0f} ms"
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for size in SIZES:
            write_grid(Path(folder, f"Grid{size}.xodr"), size)
        with launch("--maps", folder) as server:
            client = carla.Client(server.host, server.port, 1)
            client.set_timeout(600.0)
            print("CPU time of the agent")
            for size in SIZES:
                print(measure(client, f"Grid{size}", size), flush=True)


if __name__ == "__main__":
    main()
