import numpy as np
import pytest


@pytest.fixture(scope="session")
def data(tmp_path_factory, write_scenario):
    """Four scenarios, each with a car that holds its lane and one that changes to the left."""
    root = tmp_path_factory.mktemp("données [1]")
    for k in range(4):
        cars = [
            lambda t, v=8.0 + k: (v * t, 0.0),
            lambda t, v=9.0 + k: (100.0 + v * t, 1.75 + 1.75 * np.tanh(0.8 * (t - 3.0))),
        ]
        write_scenario(root, f"s{k}", cars)
    return root
