import numpy as np
import pytest
from scipy import sparse

from epsilon.core.qp import QuadraticProgram

ONES = np.ones(2)


def program():
    identity = sparse.csc_matrix(np.eye(2))
    return QuadraticProgram(identity, identity, eps_abs=1e-7, eps_rel=1e-7)


def test_new_vectors_and_matrices_give_the_closed_form():
    qp, rng = program(), np.random.default_rng(0)
    for _ in range(20):
        cost, scale, linear = rng.uniform(0.1, 10, 2), rng.uniform(0.5, 2, 2), rng.normal(0, 3, 2)
        solution = qp.solve(linear, -ONES, np.array([1.0, np.inf]), cost=cost, constraints=scale)
        assert solution.solved
        assert solution.x == pytest.approx(np.clip(-linear / cost, -1 / scale, [1, np.inf] / scale), abs=1e-4)


@pytest.mark.parametrize(
    "linear, lower", [(ONES, 2 * ONES), (ONES, np.nan * ONES), (np.nan * ONES, -ONES), (np.inf * ONES, -ONES)]
)
def test_bad_data_is_not_usable_and_does_no_harm(linear, lower, capfd):
    qp = program()
    qp.solve(ONES, -ONES, ONES)
    assert not qp.solve(linear, lower, ONES).usable
    assert qp.solve(0.5 * ONES, -ONES, ONES).x == pytest.approx(-0.5 * ONES, abs=1e-4)
    assert capfd.readouterr().out == ""


def test_an_infeasible_problem_is_not_usable():
    qp = QuadraticProgram(sparse.csc_matrix([[1.0]]), sparse.csc_matrix([[1.0], [1.0]]))
    assert not qp.solve(np.zeros(1), np.array([0.0, 2.0]), np.array([1.0, 3.0])).usable
    assert qp.solve(np.zeros(1), np.array([0.0, 2.0]), np.array([4.0, 3.0])).x == pytest.approx(2, abs=0.01)
