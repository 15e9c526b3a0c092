"""One decision to one trajectory: seeds, corridor, then a curve along the path and a curve across it."""

import math

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.bicycle import steering_to_curvature
from epsilon.core.records import as_record, table
from epsilon.core.vehicle import VehicleGeometry
from epsilon.planning.motion.bezier import DEGREE, POSITION, knots_for
from epsilon.planning.motion.corridor import Corridor, inflate
from epsilon.planning.motion.lateral import bound_offset, bound_turning, lateral_reference
from epsilon.planning.motion.longitudinal import bound_longitudinal, longitudinal_reference
from epsilon.planning.motion.program import BezierProgram
from epsilon.planning.motion.request import MotionRequest
from epsilon.planning.motion.sampling import sample_curves
from epsilon.planning.motion.seeds import STEEPEST, Seed, make_seeds
from epsilon.planning.motion.settings import MotionSettings
from epsilon.planning.motion.start import Start, hasten_braking, resume, start_as_decided, start_as_measured
from epsilon.road.frenet import heading_at

SLOWEST_PACE = 0.6  # m/s; the lateral curve is at least as long as the horizon at this speed
PRECISE_PACE = 4.0  # m/s; below it the lateral tolerances shrink, so that of the curvature does not grow


class Optimiser:
    """Holds the buffers and solvers for one vehicle and one shape of decision, and no memory of a plan."""

    def __init__(self, settings: MotionSettings, vehicle: VehicleGeometry, states: int, step: float) -> None:
        self.shape = (vehicle, states, step)
        self.knots = knots_for(states - 1)
        self.seeds = table(Seed, states)
        self._settings, self._vehicle, self._step = as_record(settings), as_record(vehicle), float(step)
        self._sample_step, self._catching_up = settings.sample_step, settings.catching_up
        self._horizon = (states - 1) * self._step
        self._lock = steering_to_curvature(vehicle.max_steering, vehicle.wheelbase)
        self._all_nodes = self._nodes = table(Seed, states)
        self._start = table(Start, 1)[0]
        self._longitudinal = BezierProgram(self.knots, step, settings.similarity_along, settings.iterations)
        self._lateral = BezierProgram(self.knots, step, settings.similarity_across, settings.iterations)

    def build_corridor(self, request: MotionRequest) -> Corridor | None:
        """None for a decision that cannot be driven: not finite, against the path or through an obstacle."""
        s, d, speed = _plain(request.s), _plain(request.d), _plain(request.speed)
        if not math.isfinite(s.dot(d) + speed.dot(speed) + request.ego.heading):
            return None
        points = request.path.points
        angle = request.ego.heading - heading_at(points, s[0])
        slope = math.sin(angle)
        if math.cos(angle) < 0.0 or abs(slope) > STEEPEST:
            return None
        count = make_seeds(self.seeds, self._all_nodes, points, self._vehicle, s, d, speed, self._step, slope)
        self._nodes = self._all_nodes[:count]
        boxes = len(self.knots) - 1
        faces = (boxes, DEGREE + 1)
        corridor = Corridor(np.empty(faces), np.empty(faces), np.empty(boxes), np.empty(boxes))
        obstacles, stop = _plain(request.obstacles), _plain(request.stop)
        right, left = _plain(request.right_edge), _plain(request.left_edge)
        clear = inflate(corridor, self.knots, self.seeds, obstacles, right, left, stop, self._settings)
        return corridor if clear else None

    def resume(self, request: MotionRequest, samples: Floats, elapsed: float) -> bool:
        """Start from earlier samples. False if the car has strayed too far from them."""
        points = request.path.points
        return resume(self._start, samples, elapsed, points, self.seeds, self._nodes, self._settings)

    def start_as_measured(self, request: MotionRequest) -> None:
        rates, points = (float(request.ego.acceleration), float(request.ego.yaw_rate)), request.path.points
        start_as_measured(self._start, *rates, points, self.seeds, self._nodes, self._step, self._settings)

    def start_as_decided(self) -> None:
        start_as_decided(self._start, self.seeds, self._nodes, self._step)

    def hasten_braking(self) -> None:
        hasten_braking(self._start, self.seeds, self._step, self._settings)

    def solve(self, request: MotionRequest, corridor: Corridor, comfortable: bool) -> Floats | None:
        """Samples (6, T) of the best trajectory from the start, or None if there is none."""
        lon = self._solve_longitudinal(request, corridor, comfortable)
        if lon is None:
            return None
        pace = max(float(lon[POSITION, -1, -1]) / self._horizon, float(request.speed[0]), SLOWEST_PACE)
        lat = self._solve_lateral(request, corridor, lon, pace, comfortable)
        if lat is None:
            return None
        points, s = request.path.points, self._start.s
        turns = math.tau * round((request.ego.heading - heading_at(points, s)) / math.tau)
        samples = np.empty((6, int(self._horizon / self._sample_step + 1e-6) + 1))
        sample_curves(samples, lon, lat, self.knots, points, s, pace, self._step, self._sample_step, turns)
        return samples

    def _solve_longitudinal(
        self, request: MotionRequest, corridor: Corridor, comfortable: bool
    ) -> Floats | None:
        program, start, seeds, step = self._longitudinal, self._start, self.seeds, self._step
        lower, upper, limit = program.lower, program.upper, _plain(request.speed_limit)
        longitudinal_reference(program.start, program.reference, start, seeds, step)
        bound_longitudinal(
            lower, upper, self.knots, start, seeds, corridor, limit, step, comfortable, self._settings
        )
        return program.solve()

    def _solve_lateral(
        self, request: MotionRequest, corridor: Corridor, lon: Floats, pace: float, comfortable: bool
    ) -> Floats | None:
        program, start, nodes, step = self._lateral, self._start, self._nodes, self._step
        lower, upper, knots, settings = program.lower, program.upper, self.knots, self._settings
        # A decision at full lock can only be matched by a smooth curve that has a little to spare.
        lock = self._lock if comfortable else self._lock * self._catching_up
        lateral_reference(program.start, program.reference, start, nodes, pace, step)
        bound_offset(lower, upper, knots, start, nodes, corridor, lon, pace * step, settings)
        bound_turning(
            lower, upper, knots, nodes, request.path.points, pace, step, lock, comfortable, settings
        )
        return program.solve(min(pace / PRECISE_PACE, 1.0) ** 2)


def _plain(array: Floats) -> Floats:
    """Each other layout or type of array would be compiled for anew."""
    return np.ascontiguousarray(array, np.float64)
