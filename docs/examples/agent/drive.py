"""python drive.py PORT [FOLDER]: EPSILON crosses Town10HD, in a world that this script runs."""

import sys

import carla

from carla_bridge.agent import EpsilonAgent

client = carla.Client("127.0.0.1", int(sys.argv[1]))
client.set_timeout(60.0)
world = client.load_world("Town10HD")
world.apply_settings(carla.WorldSettings(synchronous_mode=True, fixed_delta_seconds=0.05))
town, library = world.get_map(), world.get_blueprint_library()


def spawn(name, x, y):
    place = town.get_waypoint(carla.Location(x, y)).transform
    place.location.z += 0.3
    return world.spawn_actor(library.find(name), place)


car = spawn("vehicle.lincoln.mkz_2020", -85, 28)
parked = spawn("vehicle.tesla.model3", 0, 28)
traffic = [spawn("vehicle.tesla.model3", x, y) for x, y in [(-20, 24.5), (70, 16.5), (50, 13)]]
for other in traffic:
    other.set_simulate_physics(False)

agent = EpsilonAgent(car, target_speed=40, record=sys.argv[2] if sys.argv[2:] else None)
agent.set_destination(carla.Location(x=99, y=50))
try:
    for _ in range(3000):
        world.tick()
        car.apply_control(agent.run_step())
        for other in traffic:  # they slide along their lanes at 5 m/s
            other.set_transform(town.get_waypoint(other.get_location()).next(0.25)[0].transform)
        if agent.done():
            break
    print("arrived" if agent.done() else "not arrived", "at", car.get_location())
finally:
    agent.close()
    world.apply_settings(carla.WorldSettings())
