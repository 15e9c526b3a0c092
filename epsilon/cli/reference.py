"""`epsilon reference`: the keys of scenarios and suites, the settings, and the columns of results."""

import dataclasses
import json
import shutil
import sys
import textwrap
from typing import TYPE_CHECKING

from epsilon.cli.command import add_config_dirs, command_parser
from epsilon.core.errors import InputError
from epsilon.experiments.status import Exit

if TYPE_CHECKING:
    from epsilon.documents.reference import Entry

DESCRIPTION = """
Print each key with its default, what it takes and what it means. The topics are:
  scenario  the keys of a scenario file; road(street).parking is `parking` in a road of the kind `street`
  suite     the keys of a suite file
  settings  the overrides, with those of every planner and other part
  columns   the fields of summary.json and episodes.csv, and the columns of the Parquet files
Further words keep only the entries that hold them all.
"""


def main(arguments: list[str]) -> int:
    parser = command_parser(
        "reference",
        DESCRIPTION,
        "epsilon reference scenario events",
        "epsilon reference settings planner=idm_mobil",
        "epsilon reference headway",
    )
    parser.add_argument("words", nargs="*", metavar="WORD", help="a topic, and words to look for")
    parser.add_argument("--json", action="store_true", help="print a list of rows")
    add_config_dirs(parser)
    given = parser.parse_intermixed_args(arguments)
    if not (given.words or given.json):
        parser.print_help()
        return Exit.OK
    sections = _matching([word.lower() for word in given.words], given.config_dir)
    if given.json:
        rows = [
            {"section": title, **dataclasses.asdict(each)} for title in sections for each in sections[title]
        ]
        print(json.dumps(rows, indent=2))
    else:
        print("\n\n".join("\n".join([title, *map(_line, found)]) for title, found in sections.items()))
    return Exit.OK


def _matching(words: list[str], config_dirs: list[str]) -> dict[str, list["Entry"]]:
    from epsilon.documents import fold, suggest
    from epsilon.experiments.catalogue import TOPICS
    from epsilon.experiments.configuration.compose import Composer

    topics = [words.pop(0)] if words and words[0] in TOPICS else list(TOPICS)
    composer = Composer(config_dirs)
    sections = {title: keys for topic in topics for title, keys in TOPICS[topic](composer).items()}

    def matches(title: str, entry: "Entry") -> bool:
        text = fold(f"{title} {entry.key} {entry.key.replace('[]', '')} {entry.takes} {entry.meaning}")
        return all(fold(word) in text for word in words)

    found = {title: [each for each in keys if matches(title, each)] for title, keys in sections.items()}
    if not any(found.values()):
        names = {*TOPICS, *(each.key.rpartition(".")[2] for keys in sections.values() for each in keys)}
        raise InputError(
            f"no entry has {' and '.join(map(repr, words))}; {suggest(words[-1], sorted(names))}"
        )
    return {title: keys for title, keys in found.items() if keys}


def _line(entry: "Entry") -> str:
    """One line in a pipe, so that grep gives the whole entry."""
    head = f"  {entry.key} = {entry.default}" if entry.default else f"  {entry.key}"
    text = "  ".join(
        filter(None, (f"{head:<44}", entry.takes and f"<{entry.takes}>", entry.meaning))
    ).rstrip()
    if not sys.stdout.isatty():
        return text
    return textwrap.fill(text, max(shutil.get_terminal_size().columns, 70), subsequent_indent=" " * 46)
