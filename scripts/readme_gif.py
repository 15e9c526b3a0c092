"""Makes the pictures of the README and the HUD's page: the merge into the tightest queue, on seed 0.

python scripts/readme_gif.py
"""

import tempfile
from pathlib import Path

from epsilon.cli.main import main as epsilon

IMAGES = Path(__file__).parents[1] / "docs" / "images"
LARGEST_GIF = 3_000_000  # bytes


def main() -> int | str:
    gif = IMAGES / "merge.gif"
    with tempfile.TemporaryDirectory() as run:
        for command in (
            ["run", "scenario=broken_down_merge", "traffic.aggressiveness=3", "strict=true", f"out={run}"],
            ["replay", run, "--screenshot", str(IMAGES / "hud.png"), "--at", "5.2"],
            ["replay", run, "--video", str(gif), "--until", "12"],
        ):
            if status := epsilon(command):
                return status
    size = gif.stat().st_size
    print(f"The GIF has {size / 1e6:.2f} MB.")
    return 0 if size < LARGEST_GIF else "That is too large for the README."


if __name__ == "__main__":
    raise SystemExit(main())
