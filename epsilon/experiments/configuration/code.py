"""The code that decides an episode: this package, users' parts, and all that those import."""

import ast
import contextlib
import functools
import importlib.util
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from importlib import metadata
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec, PathFinder
from pathlib import Path
from typing import Any

from epsilon.documents import to_data
from epsilon.experiments.configuration.contents import digest, file_digest, files_under, folder_digest
from epsilon.experiments.configuration.parts import Part

OURS = ("epsilon", "carla_bridge")
ONLY_SHOWING = ("cli", "hud", "reporting")  # an edit to these packages changes no episode
INSTALLED = {"site-packages", "dist-packages"}
# Code that calls one of these loads modules whose names cannot be read from it.
LOADERS = {"import_module", "__import__", "spec_from_file_location", "run_path", "run_module", "resolve_name"}


def code_fingerprint(parts: Iterable[Part]) -> dict[str, str]:
    """A digest of each source file, by its path from its import root. An installed library has one in all.

    Imports are read, not run, so those inside functions count too.
    """
    parts = list(parts)
    roots = {part.target.partition(".")[0] for part in parts}
    waiting = {"epsilon", *(part.target for part in parts)}
    waiting |= {name for part in parts for name in _dotted_names(to_data(part.settings))}
    found: dict[str, str] = {}
    seen = set(sys.stdlib_module_names)
    while waiting:
        for name, spec in _modules_along(waiting.pop()):
            if name in seen:
                continue
            seen.add(name)
            if name in OURS:
                found |= _our_files(Path(str(spec.origin)).parent)
            elif name.partition(".")[0] not in roots and _is_installed(spec):
                found |= {} if "." in name else {f"the library {name}": _release(name)}
            elif spec.has_location:
                waiting |= _follow(name, Path(str(spec.origin)), found)
    return dict(sorted(found.items()))


def _follow(module: str, file: Path, found: dict[str, str]) -> set[str]:
    """Enters a user's file in `found`, and returns the names that it imports."""
    is_package = file.stem == "__init__"
    package = module if is_package else module.rpartition(".")[0]
    found["/".join([*filter(None, package.split(".")), file.name])] = file_digest(file)[:16]
    names: set[str] = set()
    with contextlib.suppress(OSError, SyntaxError, ValueError):  # such as a compiled extension
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                names |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                with contextlib.suppress(ImportError):
                    base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
                    names |= {f"{base}.{alias.name}" for alias in node.names}
            elif isinstance(node, ast.Call) and ast.unparse(node.func).rpartition(".")[2] in LOADERS:
                top = file.parents[package.count(".")]
                found[f"the modules that {module} may load"] = folder_digest(
                    top, (".py", *EXTENSION_SUFFIXES)
                )
    return names


def _modules_along(name: str) -> Iterator[tuple[str, ModuleSpec]]:
    """The modules that importing `a.b.c` runs, as far as they exist. None is imported to find them."""
    first, *rest = name.split(".")
    try:
        spec = None if first in sys.stdlib_module_names else importlib.util.find_spec(first)
    except (ImportError, ValueError):
        return
    walked = [first]
    while spec is not None:
        yield ".".join(walked), spec
        if not rest or first in OURS or spec.submodule_search_locations is None:
            return
        walked.append(rest.pop(0))
        spec = PathFinder.find_spec(walked[-1], list(spec.submodule_search_locations))


def _dotted_names(value: Any) -> Iterator[str]:
    """Settings such as `networks.Large`, by which a part is told what to import."""
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _dotted_names(item)
    elif isinstance(value, str) and re.fullmatch(r"[^\W\d]\w*([.:][^\W\d]\w*)+", value):
        yield value.replace(":", ".")


def _our_files(package: Path) -> dict[str, str]:
    files = (file.relative_to(package) for file in files_under(package) if file.suffix in (".py", ".npz"))
    return {
        f"{package.name}/{file.as_posix()}": file_digest(package / file)[:16]
        for file in files
        if file.parts[0] not in ONLY_SHOWING
    }


def _is_installed(spec: ModuleSpec) -> bool:
    places: Sequence[str] = [spec.origin] if spec.origin else list(spec.submodule_search_locations or ())
    return any(INSTALLED.intersection(Path(place).parts) for place in places)


def _release(library: str) -> str:
    """An installer's record has a hash of each file, so it tells two builds of one version apart."""
    names = sorted(_distributions().get(library, ()))
    records = (metadata.distribution(name).read_text("RECORD") or metadata.version(name) for name in names)
    lines = (line for record in records for line in record.splitlines())
    return digest(
        "\n".join(line for line in lines if not line.startswith("..") and ".pyc," not in line).encode()
    )


_distributions = functools.cache(metadata.packages_distributions)
