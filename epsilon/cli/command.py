"""What every sub-command shares: its argument parser and its exit statuses."""

import argparse
import textwrap
from typing import NoReturn

from epsilon.core.errors import InputError
from epsilon.documents.paths import typed_path


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see `{self.prog} --help`)")


def command_parser(name: str, description: str, *examples: str) -> argparse.ArgumentParser:
    """A parser for `epsilon NAME` whose help ends with the examples, and whose errors are one line."""
    return _Parser(
        prog=f"epsilon {name}",
        description=textwrap.dedent(description).strip(),
        epilog="examples:\n" + "\n".join(f"  {example}" for example in examples),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )


def add_config_dirs(parser: argparse.ArgumentParser) -> None:
    """The option `--config-dir`, which may be repeated."""
    text = "your own planners, parts and metrics"
    parser.add_argument("--config-dir", type=_folder, action="append", default=[], metavar="DIR", help=text)


def _folder(text: str) -> str:
    if not typed_path(text).is_dir():
        raise argparse.ArgumentTypeError(f"{text} is not a folder")
    return text
