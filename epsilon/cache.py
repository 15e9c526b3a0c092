"""Where compiled code and calibrations are kept between runs."""

import os
import tempfile
from pathlib import Path

import platformdirs


def cache_folder(name: str) -> Path:
    """A writable folder under EPSILON_CACHE, else the user's cache, else a fresh temporary one."""
    root = os.environ.get("EPSILON_CACHE") or platformdirs.user_cache_dir("epsilon-carla", appauthor=False)
    folder = Path(root) / name
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if os.access(folder, os.W_OK):
            return folder
    except OSError:
        pass
    return Path(tempfile.mkdtemp(prefix=f"epsilon-{name}-"))
