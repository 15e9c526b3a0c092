"""A quadratic program that is solved again and again with new numbers in the same places."""

import signal
from typing import Any, NamedTuple

import numpy as np
import osqp
from osqp import ext_builtin as binding  # OSQP's C interface; `osqp.OSQP` takes longer than a small problem

from epsilon.core.arrays import Floats
from epsilon.core.compiled import compiled

_INFINITY: float = osqp.constant("OSQP_INFTY")
_STATUS = osqp.SolverStatus
_DEFAULTS = {"verbose": False, "adaptive_rho_interval": 50}  # by iterations, not by the clock: runs repeat


class Solution(NamedTuple):
    x: Floats
    y: Floats  # the constraints' multipliers
    solved: bool  # to the tolerances asked for, so bounds may be exceeded by that much
    usable: bool  # solved, or stopped at the iteration limit with no sign that the problem is infeasible
    iterations: int


class QuadraticProgram:
    """Minimise ½ x'Px + q'x subject to lower <= Ax <= upper, in OSQP.

    `cost` is P's upper triangle and `constraints` is A, both scipy CSC matrices with sorted indices. What
    they store, explicit zeros included, fixes the sparsity. `settings` are OSQP's.
    """

    def __init__(self, cost: Any, constraints: Any, **settings: float) -> None:
        self._cost, self._constraints = cost.astype(float), constraints.astype(float)
        self._settings = _DEFAULTS | settings
        self._solver: Any = None
        rows, columns = constraints.shape
        self._lower, self._upper = np.empty(rows), np.empty(rows)
        self._cold = Solution(np.zeros(columns), np.zeros(rows), False, False, 0)
        self._last = self._cold

    def solve(
        self,
        linear: Floats,
        lower: Floats,
        upper: Floats,
        *,
        cost: Floats | None = None,
        constraints: Floats | None = None,
        x: Floats | None = None,
        y: Floats | None = None,
    ) -> Solution:
        """`cost` and `constraints` replace the matrices' stored values, which costs a factorisation.

        It starts from `x` and `y`, by default those of the last usable solution. Bounds may be infinite.
        Crossed bounds, or a NaN in a vector, give a solution that is not usable.
        """
        if not _accept(linear, lower, upper, self._lower, self._upper):
            return self._cold
        if self._solver is None:
            self._set_up(linear, cost, constraints)
        else:
            self._solver.update_data_vec(linear, self._lower, self._upper)
            if cost is not None or constraints is not None:
                self._solver.update_data_mat(cost, None, constraints, None)
        # OSQP scales new matrices afresh, but leaves its own starting point in the old scale.
        self._solver.warm_start(self._last.x if x is None else x, self._last.y if y is None else y)
        self._solver.solve()
        solution = self._read()
        self._last = solution if solution.usable else self._cold
        return solution

    def _set_up(self, linear: Floats, cost: Floats | None, constraints: Floats | None) -> None:
        if cost is not None:
            self._cost.data[:] = cost
        if constraints is not None:
            self._constraints.data[:] = constraints
        settings = binding.OSQPSettings()
        binding.osqp_set_default_settings(settings)
        for name, value in self._settings.items():
            setattr(settings, name, value)
        matrices = binding.CSC(self._cost), binding.CSC(self._constraints)
        self._solver = binding.OSQPSolver(
            matrices[0], linear, matrices[1], self._lower, self._upper, *self._constraints.shape, settings
        )

    def _read(self) -> Solution:
        info, found = self._solver.info, self._solver.solution
        status = info.status_val
        if status == _STATUS.OSQP_SIGINT:  # OSQP catches Ctrl-C while it runs; pass it on
            signal.raise_signal(signal.SIGINT)
        solved = status == _STATUS.OSQP_SOLVED
        stopped = status in (_STATUS.OSQP_SOLVED_INACCURATE, _STATUS.OSQP_MAX_ITER_REACHED)
        x = found.x.copy()
        usable = solved or (stopped and bool(np.isfinite(x).all()))
        return Solution(x, found.y.copy(), solved, usable, info.iter)


@compiled
def _accept(linear: Floats, lower: Floats, upper: Floats, finite_lower: Floats, finite_upper: Floats) -> bool:
    """Copy the bounds within OSQP's infinity. It would refuse crossed ones, and solve the old problem."""
    valid = True
    for k in range(len(linear)):
        valid &= abs(linear[k]) < _INFINITY
    for k in range(len(lower)):
        finite_lower[k], finite_upper[k] = max(lower[k], -_INFINITY), min(upper[k], _INFINITY)
        valid &= lower[k] <= upper[k] and finite_lower[k] <= finite_upper[k]
    return valid
