import numpy as np
import pytest

from epsilon.core.records import as_record
from epsilon.perception import NoisySettings
from epsilon.perception.kalman import Track, correct, move, predict
from epsilon.perception.sensor import Detection
from epsilon.perception.settings import TrackerSettings

STATE = np.array([3.0, -2.0, 0.7, 9.0, -1.0, 0.02])


def track():
    return as_record(Track(1, 0, 0, 4.88, 1.9, 5, 0, False, False, 0.0))


def random_covariance():
    root = np.random.default_rng(0).normal(0, 0.1, (6, 6))
    return root @ root.T


def test_the_correction_is_the_textbook_update():
    state, covariance = STATE.copy(), random_covariance()
    measured, observes = np.array([3.2, -2.1, 0.68, 9.5]), np.eye(4, 6)
    noise = np.diag((2.0 * np.array([0.1, 0.1, 0.02, 0.2])) ** 2)
    gain = covariance @ observes.T @ np.linalg.inv(observes @ covariance @ observes.T + noise)
    expected = state + gain @ (measured - state[:4]), (np.eye(6) - gain @ observes) @ covariance
    correct(
        track(),
        state,
        covariance,
        as_record(Detection(*measured, 4.88, 1.9, 0, 0, 2.0)),
        as_record(NoisySettings()),
    )
    assert state == pytest.approx(expected[0])
    assert covariance == pytest.approx(expected[1])


def test_the_covariance_moves_by_the_numerical_jacobian():
    tuning = as_record(TrackerSettings(acceleration_drift=0.0, lateral_drift=0.0, position_drift=0.0))

    def moved(state):
        move(track(), state, 0.05, tuning)
        return state

    jacobian = np.column_stack(
        [(moved(STATE + step) - moved(STATE - step)) / 2e-6 for step in 1e-6 * np.eye(6)]
    )
    covariance = random_covariance()
    predict(track(), STATE.copy(), covariance, 0.05, tuning)
    assert covariance == pytest.approx(jacobian @ random_covariance() @ jacobian.T, abs=3e-4)
