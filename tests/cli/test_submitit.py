"""The submitit launcher, in the mode that needs no Slurm."""

from pathlib import Path

import pytest


def test_submitit_gives_the_same_table_and_leaves_nothing_behind(epsilon, small_suite, table):
    pytest.importorskip("submitit", reason="the extra `cluster` is not installed")
    arguments = ("suite", small_suite, "seeds=1", "html=false")
    epsilon(*arguments, "hydra/launcher=basic", "out=here")
    result = epsilon(*arguments, "hydra/launcher=submitit_local", "hydra.launcher.timeout_min=10", "out=a b")
    assert result.status == 0, result.err
    assert table("a b") == table("here")
    assert {path.name for path in Path().iterdir()} == {"small.yaml", "here", "a b"}
    assert not Path("a b/.submitit").exists()
