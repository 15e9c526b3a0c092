import os
import pickle
import shutil
import subprocess
import sys
from dataclasses import dataclass

import pytest

from epsilon.core import code_cache
from epsilon.core.compiled import compiled
from epsilon.core.idm import IdmSettings, desired_gap
from epsilon.core.records import as_record, table
from epsilon.experiments.compiling import on_compiling

PROGRAM = """
from epsilon.core.compiled import compiled
from epsilon.experiments.compiling import on_compiling

@compiled
def scaled(x, by):
    return x * by

@compiled
def total(x):
    return scaled(x, 2) + scaled(x, 3)

count = []
with on_compiling(lambda: count.append(1)):
    print(total(4.0), len(count))
"""


@dataclass
class Car:
    number: int
    driver: IdmSettings


def test_a_record_is_a_view_that_compiled_code_reads_in_place():
    cars = table(Car, 3)
    cars[2].driver = as_record(IdmSettings())
    cars[2].driver.headway = 1.5
    assert cars["driver"]["headway"].tolist() == [0.0, 0.0, 1.5]
    assert desired_gap(cars[2].driver, 10.0, 10.0) == 2.0 + 15.0
    assert pickle.loads(pickle.dumps(cars))[2].driver.headway == 1.5


@compiled
def renumber(car, cars, own):
    chosen = car if own else cars[0]
    chosen.number += 1
    cars[1] = car


def test_a_record_from_python_is_written_in_place_and_mixes_with_rows():
    cars = table(Car, 3)
    for own in (True, True, False):
        renumber(cars[2], cars, own)
    assert cars["number"].tolist() == [1, 2, 2]
    alone = pickle.loads(pickle.dumps(cars[2]))  # this one owns its memory
    renumber(alone, cars, True)
    assert alone.number == 3


def test_a_callee_is_compiled_once_for_all_constants_and_copies_of_a_file_share_their_code(tmp_path):
    environment = os.environ | {"EPSILON_CACHE": str(tmp_path / "cache")}
    environment["NUMBA_CACHE_LOCATOR_CLASSES"] = "InTreeCacheLocator"  # which would miss edits to a callee
    printed = []
    for name in ("here", "elsewhere"):
        file = tmp_path / name / "program.py"
        file.parent.mkdir()
        file.write_text(PROGRAM)
        printed.append(subprocess.check_output([sys.executable, file], env=environment, text=True).split())
    assert printed == [["20.0", "2"], ["20.0", "0"]]


def test_an_edit_to_an_imported_file_renames_the_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(code_cache, "_SOURCE_ROOT", tmp_path)
    (tmp_path / "epsilon").mkdir()
    (tmp_path / "caller.py").write_text("from epsilon.between import f\n")
    (tmp_path / "epsilon" / "between.py").write_text("from epsilon import (\n    callee,\n)\n")
    names = []
    for file, text in (("callee", "1"), ("stranger", "1"), ("callee", "2")):
        (tmp_path / "epsilon" / f"{file}.py").write_text(text)
        code_cache._digest.cache_clear()
        names.append(code_cache._digest(tmp_path / "caller.py"))
    assert names[0] == names[1] != names[2]


def double(x):
    return 2.0 * x


@pytest.fixture
def afresh(tmp_path, monkeypatch):
    """Calls `double` as a new process would. Gives the value, and whether it had to be compiled."""
    monkeypatch.setattr(code_cache, "_root", lambda: tmp_path)

    def call():
        count = []
        with on_compiling(lambda: count.append(1)):
            return compiled(double)(4.0), bool(count)

    return call


def flip_a_bit(file):
    content = bytearray(file.read_bytes())
    content[len(content) // 4] ^= 1
    file.write_bytes(content)


DAMAGE = {
    "empty": lambda file: file.write_bytes(b""),
    "cut short": lambda file: file.write_bytes(file.read_bytes()[:-5]),
    "one bit": flip_a_bit,
    "missing": lambda file: file.unlink(),
    "a folder": lambda file: (file.unlink(), (file / "inner").mkdir(parents=True)),
    "its folder a file": lambda file: (shutil.rmtree(file.parent), file.parent.touch()),
}


@pytest.mark.parametrize("kind", ["*.nbi", "*.nbc", "checksum"])
def test_any_damage_to_the_cache_counts_as_a_miss_and_is_mended(afresh, tmp_path, kind):
    afresh()
    for name, damage in DAMAGE.items():
        (file,) = tmp_path.glob(f"*/*/{kind}")
        damage(file)
        assert [afresh(), afresh()] == [(8.0, True), (8.0, False)], name


def test_code_that_cannot_be_stored_still_runs(afresh, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(code_cache.Locator, "ensure_cache_path", full)
    assert afresh() == (8.0, True)


def test_only_code_that_is_long_unused_is_deleted(afresh, tmp_path):
    old, fresh, foreign = (tmp_path / name for name in ("a" * 16, "b" * 16, "notes"))
    for folder in (old, fresh, foreign):
        folder.mkdir()
    for folder in (old, foreign):
        os.utime(folder, (0, 0))
    code_cache._delete_unused.cache_clear()
    afresh()
    assert [folder.exists() for folder in (old, fresh, foreign)] == [False, True, True]
