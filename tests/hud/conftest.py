import pygame
import pytest

from epsilon.cli.main import main
from epsilon.evaluation.recording import Recording


@pytest.fixture(scope="session")
def merge_folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("merge")
    assert main(["run", "scenario=broken_down_merge", "traffic.aggressiveness=3", f"out={out}"]) == 0
    return next((out / "episodes").iterdir())


@pytest.fixture(scope="session")
def merge(merge_folder):
    return Recording.read(merge_folder)


@pytest.fixture
def hidden_display(monkeypatch):
    """A real window and event queue that are not shown."""
    monkeypatch.setenv("SDL_VIDEODRIVER", "dummy")
    yield
    pygame.display.quit()


@pytest.fixture
def press():
    def post(*keys, mod=0, repeats=1):
        for key in keys:
            letter = chr(key) if key < 128 else ""
            for kind in [pygame.KEYDOWN] * repeats + [pygame.KEYUP]:
                pygame.event.post(pygame.event.Event(kind, key=key, unicode=letter, mod=mod))

    return post
