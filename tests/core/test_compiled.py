import os
import pickle
import subprocess
import sys
from dataclasses import dataclass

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


def test_a_callee_is_compiled_once_for_all_constants_callers_and_copies_of_its_file(tmp_path):
    def run(folder, *names):
        file = tmp_path / folder / "program.py"
        file.parent.mkdir()
        file.write_text(PROGRAM)
        environment = os.environ | {"EPSILON_CACHE": str(tmp_path / "cache")}
        return subprocess.check_output([sys.executable, file, *names], env=environment, text=True).split()

    assert run("here", "total") == ["20.0", "2"]
    assert run("elsewhere", "total", "half") == ["20.0", "2.0", "1"]
