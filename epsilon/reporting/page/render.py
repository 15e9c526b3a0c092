"""From a page's contents to its HTML."""

import base64
import hashlib
import os
import shlex
import subprocess
from collections.abc import Sequence
from importlib import resources
from typing import TYPE_CHECKING, Any
from urllib.parse import urlencode

import jinja2

from epsilon.evaluation.results import Summary
from epsilon.reporting.colours import GRID, INK, PAPER
from epsilon.reporting.formats import LATEX_ESCAPES
from epsilon.reporting.groups import failure_text
from epsilon.reporting.page.contents import Contents
from epsilon.reporting.page.grids import table_columns
from epsilon.reporting.player.packing import packed
from epsilon.reporting.player.programme import Programme, make_programme
from epsilon.reporting.table import cell_text, printable

if TYPE_CHECKING:
    from epsilon.reporting.figures.gallery import Section

SCRIPTS = (
    *("player/clip.js", "player/road_view.js", "player/timeline.js", "player/player.js"),
    *("page/exports.js", "page/grid.js", "page/page.js"),
)
GENERATOR = '<meta name="generator" content="epsilon-carla">'
ROWS = 20  # of a table that are shown at a time
DARK = {INK: "#dfe4ea", PAPER: "#12161c", GRID: "#2c333d"}  # as in page.css


def as_html(
    contents: Contents, command: str, sections: Sequence["Section"] = (), served: bool = False
) -> str:
    """`command` is that of `epsilon` which made the page. A page that is `served` asks for each clip."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("epsilon.reporting", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        text=printable, cell=cell_text, failure=failure_text, address=address, embedded=_embedded
    )
    cases = [(episode, contents.entries[episode["episode"]].rival) for episode in contents.featured]
    places, script = {name: place for place, name in enumerate(contents.entries)}, _script()
    folders = [str(folder) for folder in contents.collection.folders.values()]
    data = {
        "tables": {table.name: table_columns(table) for table in contents.tables}
        | {"episodes": contents.columns},
        "latexEscapes": {chr(code): text for code, text in LATEX_ESCAPES.items()},
        "missing": contents.collection.missing,
        "warning": printable(contents.collection.caveat),
        "rows": ROWS,
        "served": served,
        "command": _quoted(["epsilon", command, *folders, "--play"]),
        "episodes": _episodes(contents, places),
        "listed": [places[episode["episode"]] for episode in contents.listed],
        "featured": [places[episode["episode"]] for episode in contents.featured],
    }
    return environment.get_template("page/page.html").render(
        page=contents,
        generator=GENERATOR,
        sections=sections,
        programme=Programme() if served else make_programme(contents.collection, cases),
        places=places,
        data=data,
        packed=packed(data),
        script=script,
        script_digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        provenance=_provenance(contents.collection.episodes),
    )


def address(episode: str) -> str:
    return "#" + urlencode({"episode": printable(episode)})


def _episodes(contents: Contents, places: dict[str, int]) -> list[dict[str, Any]]:
    tasks: dict[Any, int] = {}
    return [
        {
            "name": printable(name),
            "quoted": quoted if (quoted := _quoted([name])) != name else None,
            "label": printable(entry.label),
            "colour": entry.colour,
            "task": tasks.setdefault(entry.task, len(tasks)),
            "rival": entry.rival and places[entry.rival["episode"]],
            "failure": None if entry.episode["success"] else printable(failure_text(entry.episode)),
            "command": printable(entry.episode["command"]),
        }
        for name, entry in contents.entries.items()
    ]


def _quoted(words: Sequence[str]) -> str:
    return printable(subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words))


def _script() -> str:
    """The page's policy admits this one script, by its digest, so no text of a user's could run."""
    folder = resources.files("epsilon.reporting")
    return "\n".join(['"use strict";', *(folder.joinpath(name).read_text("utf-8") for name in SCRIPTS)])


def _provenance(episodes: Sequence[Summary]) -> list[str]:
    """Every software version and backend detail that occurs, such as a stand-in server."""
    fields = (episode.get(field) for episode in episodes for field in ("software", "details"))
    found = (
        f"{name} {value}" for field in fields if isinstance(field, dict) for name, value in field.items()
    )
    return list(dict.fromkeys(found))[:50]


def _embedded(svg: bytes) -> str:
    """With a style for dark mode, which `page.js` takes out again for a download."""
    rules = "".join(
        f'[style*="{paint}: {light}"]{{{paint}:{dark}!important}}'
        for light, dark in DARK.items()
        for paint in ("fill", "stroke")
    )
    style = f'<style id="dark">@media (prefers-color-scheme:dark){{{rules}}}</style></svg>'
    return "data:image/svg+xml;base64," + base64.b64encode(svg.replace(b"</svg>", style.encode())).decode()
