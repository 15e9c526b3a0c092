"""Where the configurations and scenarios that come with the package are."""

from pathlib import Path


def bundled_folder(name: str) -> Path:
    """`configs` or `scenarios`: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).parents[1]
    return package / name if (package / name).is_dir() else package.parent / name


def bundled_scenarios() -> dict[str, Path]:
    """By name."""
    return {path.stem: path for path in bundled_folder("scenarios").rglob("*.yaml")}
