"""Which clients and servers the bridge works with."""

import importlib
import platform
import re
import sys

from epsilon.core.errors import BackendError, InputError

SUPPORTED = ("0.9.15", "0.9.16")


def require_client() -> None:
    """Raises `InputError`, with the reason, where `carla` cannot be imported."""
    try:
        importlib.import_module("carla")
    except ImportError as error:
        here = f"Python {platform.python_version()} on {platform.machine()} {sys.platform}"
        raise InputError(
            f"the carla package did not load ({error}). It exists for Python 3.10 to 3.12 on x86-64 "
            f"Linux and Windows, and this is {here}: `pip install carla=={SUPPORTED[-1]}` on one of those"
        ) from None


def check_versions(client: str, server: str) -> None:
    """CARLA itself only warns, and then crashes on the other version's first frame."""
    ours, theirs = _release(client), _release(server)
    wanted = " or ".join(SUPPORTED)
    if theirs and theirs not in SUPPORTED:
        why = ", whose Unreal 5 vehicles and maps differ" if theirs.startswith("0.10") else ""
        raise BackendError(f"the server is CARLA {server}{why}; start a {wanted} server")
    check_match(client, server)
    if not (theirs and ours) and client != server:
        raise BackendError(
            f"cannot tell whether the server ({server!r}) and the client ({client!r}) match; "
            "if they come from one build, add backend.check_version=false"
        )


def check_match(client: str, server: str) -> None:
    """Refuses two different releases. Builds from source, such as the Leaderboard's, name none."""
    ours, theirs = _release(client), _release(server)
    if theirs and ours and theirs != ours:
        python = " (on Python 3.10)" if theirs == "0.9.15" else ""
        raise BackendError(
            f"the server is CARLA {server} but the client is {client}; `pip install carla=={theirs}`{python}"
        )


def _release(version: str) -> str | None:
    match = re.match(r"\d+\.\d+\.\d+", version)
    return match[0] if match else None
