import os
import pickle
import shutil
import subprocess
import sys
from dataclasses import dataclass

import pytest

from epsilon.core.code_cache import CodeFiles
from epsilon.core.idm import IdmSettings, desired_gap
from epsilon.core.records import as_record, table

PROGRAM = """
from epsilon.core.compiled import compiled
from epsilon.experiments.compiling import on_compiling

@compiled
def scaled(x, by):
    return x * by

@compiled
def total(x):
    return scaled(x, 2) + scaled(x, 3)

@compiled
def half(x):
    return scaled(x, 1) / 2

import sys
count = []
with on_compiling(lambda: count.append(1)):
    print(*(globals()[name](4.0) for name in sys.argv[1:]), len(count))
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


@pytest.fixture
def run(tmp_path):
    """Prints the values of these functions of `PROGRAM`, and how many functions had to be compiled."""

    def run(folder, *names):
        file = tmp_path / folder / "program.py"
        file.parent.mkdir(exist_ok=True)
        file.write_text(PROGRAM)
        environment = os.environ | {"EPSILON_CACHE": str(tmp_path / "cache")}
        return subprocess.check_output([sys.executable, file, *names], env=environment, text=True).split()

    return run


def test_a_callee_is_compiled_once_for_all_constants_callers_and_copies_of_its_file(run):
    assert run("here", "total") == ["20.0", "2"]
    assert run("elsewhere", "total", "half") == ["20.0", "2.0", "1"]


def test_a_damaged_cache_gives_the_right_value_and_is_whole_afterwards(run, tmp_path):
    run("here", "total")
    files = list(tmp_path.glob("cache/compiled/*/*/*"))
    assert len(files) == 2
    for file in files:
        file.write_bytes(file.read_bytes()[:-1000] + bytes(1000))
    assert run("here", "total") == ["20.0", "2"]
    assert run("here", "total") == ["20.0", "0"]


def flip_a_bit(file, _):
    content = bytearray(file.read_bytes())
    content[content.index(b"machine code")] ^= 1
    file.write_bytes(content)


DAMAGE = {
    "empty": lambda file, _: file.write_bytes(b""),
    "cut short": lambda file, _: file.write_bytes(file.read_bytes()[:-5]),
    "one bit": flip_a_bit,
    "another's content": lambda file, other: shutil.copy(other, file),
    "missing": lambda file, _: file.unlink(),
    "a folder": lambda file, _: (file.unlink(), (file / "inner").mkdir(parents=True)),
    "its folder a file": lambda file, _: (shutil.rmtree(file.parent), file.parent.touch()),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_any_damage_to_a_file_of_code_counts_as_a_miss_and_is_mended(tmp_path, damage):
    key, folder = (("float64",), "this machine", "this source"), tmp_path / "digest" / "entries"
    for function in ("f", "g"):
        CodeFiles(folder, function).save(key, f"machine code of {function}")
    files = CodeFiles(folder, "f")
    DAMAGE[damage](*sorted(folder.iterdir()))
    assert files.load(key) is None
    files.save(key, "machine code again")
    assert files.load(key) == "machine code again"
