"""The optional dependencies. This package is on no index, so its messages name theirs."""

import sys

PACKAGES = {
    "cluster": ("hydra-ray-launcher", "hydra-submitit-launcher"),
    "learn": ("torch",),
    "sumo": ("eclipse-sumo==1.28.0", "libsumo==1.28.0", "sumolib==1.28.0", "traci==1.28.0"),
}


def how_to_install(extra: str) -> str:
    """A command for the environment that is running, which may not be the one on the user's PATH."""
    python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
    return f"{python} -m pip install {' '.join(PACKAGES[extra])}"
