"""Paths as users type them."""

from pathlib import Path


def typed_path(text: str | Path) -> Path:
    """`~` is the home folder. A name such as `~draft.yaml`, which is nobody's home, stays as it is."""
    try:
        return Path(text).expanduser()
    except RuntimeError:
        return Path(text)
