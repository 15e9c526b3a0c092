"""Hydra's loader of our configuration files and of users' folders."""

from collections.abc import Sequence
from contextvars import ContextVar
from pathlib import Path

from hydra import initialize_config_dir
from hydra.core.config_loader import ConfigLoader
from hydra.core.config_search_path import ConfigSearchPath
from hydra.core.global_hydra import GlobalHydra
from hydra.core.plugins import Plugins
from hydra.core.utils import JobRuntime
from hydra.plugins.search_path_plugin import SearchPathPlugin

from epsilon.documents.bundled import bundled_folder

_folders: ContextVar[Sequence[Path]] = ContextVar("folders", default=())


class UsersFolders(SearchPathPlugin):
    def manipulate_search_path(self, search_path: ConfigSearchPath) -> None:
        for folder in _folders.get():
            search_path.append("command-line", f"file://{folder.resolve()}")


def config_loader(folders: Sequence[Path]) -> ConfigLoader:
    """The caller may be a Hydra application itself, such as a training script. It keeps its own Hydra."""
    Plugins.instance().register(UsersFolders)
    shared, token = GlobalHydra.instance(), _folders.set(folders)
    callers = shared.hydra
    name = JobRuntime().get("name") if callers else "epsilon"
    shared.clear()
    try:
        initialize_config_dir(str(bundled_folder("configs").resolve()), name, version_base="1.3")
        return shared.config_loader()
    finally:
        _folders.reset(token)
        shared.clear()
        if callers:
            shared.initialize(callers)
