import runpy
import shutil
from argparse import Namespace
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_an_edit_to_the_planner_moves_every_part_to_other_seeds(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    publish = runpy.run_path(str(ROOT / "scripts/publish"))
    for folder in publish["PLANNER"]:
        shutil.copytree(ROOT / folder, tmp_path / folder)
    seed = publish["first_seed"](tmp_path)
    for part in publish["PARTS"]:
        assert f"first_seed={seed}" in publish["suite_arguments"](part, Namespace(trial=False, seeds=None))
    with (tmp_path / "epsilon/planning/planner.py").open("a") as file:
        file.write("\n")
    assert abs(publish["first_seed"](tmp_path) - seed) >= 10_000
