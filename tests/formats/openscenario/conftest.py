import pytest

from tests.formats.openscenario.files import perform, save, scenario


@pytest.fixture
def play(tmp_path):
    """Plays `files.scenario(...)` as written."""

    def run(*acts, seconds=10.0, light=False, **parts):
        return perform(save(tmp_path, scenario(*acts, **parts), light=light), seconds)

    return run
