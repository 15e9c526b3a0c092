"""Tables as CSV, Markdown and LaTeX. In each, a name is escaped so that it stays text."""

import csv
import io
import itertools
import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from epsilon.evaluation.results import Summary
from epsilon.reporting.table import Cell, Figure, Table, cell_text, printable

_FORMULA = re.compile(r"\s*[=+\-@]")  # a spreadsheet would evaluate a text that begins so
_NUMBER = re.compile(r"-?\d+(\.\d+)?(e[+-]?\d+)?")
# An underscore within a word has no meaning in Markdown. An escaped colon stops a link.
_MARKDOWN = re.compile(r"[\\`*\[\]|~$#!]|(?<![^\W_])_|_(?![^\W_])|:(?=//)")
_UNIT = re.compile(r"(.*) (\([^()]{1,8}\))")
HEADING_WIDTH = 14  # characters in a line of a LaTeX heading
LATEX_ESCAPES = str.maketrans(
    {
        **{character: "\\" + character for character in "&%$#_{}"},
        **{character: "{" + character + "}" for character in "[]*"},  # `\\` would take them as its options
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "²": "$^2$",
        "³": "$^3$",
    }
)


def episodes_csv(episodes: Sequence[Summary]) -> Iterator[str]:
    """A row for each episode. A varied key is a column of its own; other nested fields get dotted names."""
    fields = dict.fromkeys(name for episode in episodes for name in episode)

    def flat(episode: Summary) -> dict[str, Any]:
        row = {}
        for name, value in episode.items():
            if isinstance(value, list):
                row[name] = list_text(value)
            elif not isinstance(value, dict):
                row[name] = value
            else:
                bare = [key for key in value if name == "varied" and key not in fields]
                row |= {key if key in bare else f"{name}.{key}": item for key, item in value.items()}
        return row

    # An episode that could not run has fewer fields, so the fullest one sets the order.
    names = list(dict.fromkeys(name for row in (max(episodes, key=len), *episodes) for name in flat(row)))
    return _csv_lines(names, ([row.get(name) for name in names] for row in map(flat, episodes)))


def list_text(items: Iterable[Any]) -> str:
    return "; ".join(map(_list_item, items))


def _list_item(item: Any) -> str:
    """An infraction or a near miss, such as "give_way at 3.20 s (actor 4)"; else the item itself."""
    if not (isinstance(item, dict) and isinstance(item.get("time"), int | float)):
        return str(item)
    actor = "" if item.get("actor") is None else f" (actor {item['actor']})"
    return f"{item.get('kind')} at {item['time']:.2f} s{actor}"


def as_csv(table: Table) -> str:
    """A figure with an interval takes three columns: KEY, KEY_low and KEY_high."""
    ranged = table.ranged
    lacking = {"missing": table.missing, "incomplete": table.warning} if table.warning else {}
    names = [
        column.key + suffix
        for column, has_interval in zip(table.columns, ranged, strict=True)
        for suffix in (("", "_low", "_high") if has_interval else ("",))
    ]

    def values(cell: Cell, has_interval: bool) -> list[Any]:
        value = cell.estimate.value if isinstance(cell, Figure) else cell
        return [value, *(_interval(cell) or (None, None))] if has_interval else [value]

    rows = (
        [value for pair in zip(row, ranged, strict=True) for value in values(*pair)] for row in table.rows
    )
    return "".join(_csv_lines([*names, *lacking], ([*row, *lacking.values()] for row in rows)))


def as_markdown(table: Table) -> str:
    def text(cell: Cell) -> str:
        if not isinstance(cell, str):
            return cell_text(cell)
        escaped = _MARKDOWN.sub(r"\\\g<0>", cell_text(cell))
        return escaped.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")

    rows = [
        [text(column.title) for column in table.columns],
        ["---:" if numeric else "---" for numeric in table.numeric],
        *([text(cell) for cell in row] for row in table.rows),
    ]
    warning = f"\n**{text(table.warning)}**\n" if table.warning else ""
    return "".join(f"| {' | '.join(row)} |\n" for row in rows) + f"{warning}\n{text(table.note)}\n"


def as_latex(table: Table) -> str:
    """A `tabular` for `\\input`; it needs the booktabs package."""

    def line(cells: Iterable[str]) -> str:
        return " & ".join(cells) + r" \\"

    alignment = "".join("r" if numeric else "l" for numeric in table.numeric)
    warning = rf"\multicolumn{{{len(alignment)}}}{{@{{}}l@{{}}}}{{\footnotesize {_latex(table.warning)}}}"
    lines = (
        f"% {printable(table.title)}. {printable(table.note)}",
        rf"\begin{{tabular}}{{@{{}}{alignment}@{{}}}}",
        r"\toprule",
        line(map(latex_heading, (column.title for column in table.columns), alignment)),
        r"\midrule",
        *(line(map(_latex, row)) for row in table.rows),
        r"\bottomrule",
        *([line([warning])] if table.warning else []),
        r"\end{tabular}",
    )
    return "\n".join(lines) + "\n"


def latex_heading(title: str, side: str) -> str:
    """In short lines, with the unit on the last, so that a column is no wider than its figures."""
    name, *unit = found.groups() if (found := _UNIT.fullmatch(title)) else (title,)
    lines = textwrap.wrap(name, HEADING_WIDTH, break_long_words=False) + unit
    if len(lines) < 2:
        return _latex(title)
    return rf"\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}" + r"\\".join(map(_latex, lines)) + r"\end{tabular}"


def _latex(cell: Cell) -> str:
    if not isinstance(cell, Figure):
        return "--" if cell is None else cell_text(cell).translate(LATEX_ESCAPES)
    value = _latex_numbers(cell.value).replace(" %", r"\,\%")
    return value + (rf" {{\scriptsize {_latex_numbers(cell.interval)}}}" if cell.interval else "")


def _latex_numbers(text: str) -> str:
    return re.sub(r"(?<!e)-", "$-$", text)


def _interval(cell: Cell) -> tuple[float, float] | None:
    return cell.estimate.interval if isinstance(cell, Figure) else None


def _csv_lines(names: Sequence[str], rows: Iterable[Sequence[Any]]) -> Iterator[str]:
    for row in itertools.chain([names], rows):
        line = io.StringIO()
        csv.writer(line, lineterminator="\n").writerow(map(_csv_field, row))
        yield line.getvalue()


def _csv_field(value: Any) -> Any:
    if value is None or isinstance(value, int | float):
        return value
    text = printable(value)
    return "'" + text if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text
