"""A report in the terminal: one episode's metrics, or the main tables of many."""

import sys
from collections.abc import Sequence

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from epsilon.evaluation.results import Summary
from epsilon.reporting.collection import Collection
from epsilon.reporting.groups import describe, failure_text, finished, incident_text, incidents, number
from epsilon.reporting.metrics import Metric
from epsilon.reporting.regression import Regression
from epsilon.reporting.report import Report
from epsilon.reporting.table import Table, cell_text, figure, printable

TABLES_SHOWN = (
    "results",
    "recordings",
    "alks",
    "ncap",
    "criteria",
    "paper",
    "road_test",
    "paired",
    "roads",
    "complications",
    "abilities",
    "ranking",
    "ranking_paired",
    "drivers",
    "endurance",
    "unknown_signs",
)
MOST_GROUPS = 50  # with more, a suite's tables by scenario give way to the compact one
# What gives way on a narrow terminal: counts that are the same in every row go below the table, then these.
COUNT_COLUMNS = ("episodes", "collisions", "at_fault", "infraction_count", "pairs")
MINOR_COLUMNS = ("score", "score_difference", "executed_safety_cost_difference")
FAILURES_SHOWN = 8
UNLIMITED = 10_000  # columns of text, when the output is not a terminal

_LINES = (  # of one episode: a title, and a text with its metrics in braces
    ("Driving score", "{driving_score} of 100: completion {completion}, penalty {penalty}"),
    ("Human's progress", "{human_progress} of it made"),
    ("Travel efficiency", "{travel_efficiency} m/s"),
    ("Safety cost", "{safety_cost} planned, {executed_safety_cost} executed"),
    ("Least time to collision", "{min_ttc} s"),
    ("Least clearance", "{min_clearance} m at {min_clearance_speed} m/s"),
    ("From people", "{min_vulnerable_clearance} m at {min_vulnerable_clearance_speed} m/s"),
    ("Least headway", "{min_headway} s"),
    (
        "Peak accelerations",
        "+{max_acceleration}, -{max_deceleration}, lateral {max_lateral_acceleration} m/s²",
    ),
    ("Imposed braking", "{imposed_braking} m/s²"),
    ("Lane changes", "{lane_changes_completed} completed of {lane_changes_triggered}"),
    ("Backup plans", "{backup_plans_triggered}"),
    ("Emergency stops", "{emergency_stops}"),
    ("Lateral tracking error", "{tracking_lateral_rms} m RMS"),
    ("Cycle time", "{cycle_ms_p50} ms median, {cycle_ms_p99} ms at the 99th percentile"),
    ("nuPlan score", "{score} of 1"),
)
_ONLY_IF_MEASURED = {
    "Human's progress": "human_progress",
    "Least clearance": "min_clearance",
    "From people": "min_vulnerable_clearance",
    "Least headway": "min_headway",
}


def print_report(report: Report) -> None:
    """Damaged episodes go to the standard error."""
    console = new_console()
    alone = len(report.episodes) == 1
    if alone:
        _print_episode(console, report.episodes[0], report.own_metrics)
    shown: tuple[str, ...] = (
        ("road_test", "alks", "ncap", "criteria", "unknown_signs") if alone else TABLES_SHOWN
    )
    if len(report.groups) > MOST_GROUPS and "scenarios" in report.tables:
        shown = ("scenarios", *(name for name in shown if name not in ("results", "paired")))
    for name in shown:
        if name in report.tables:
            print_table(console, report.tables[name])
    failed = [] if alone else [episode for episode in report.episodes if not episode["success"]]
    for episode in failed[:FAILURES_SHOWN]:
        print_line(console, f"{episode['episode']}: {failure_text(episode)}")
    if len(failed) > FAILURES_SHOWN:
        console.print(
            f"and {len(failed) - FAILURES_SHOWN} more that did not succeed; episodes.csv has them all"
        )
    for remark in report.remarks:
        print_line(console, remark)
    if report.warning and not (alone and report.missing == 1 and not finished(report.episodes[0])):
        print_line(console, report.warning, "bold red")
    print_problems(report)


def print_comparison(found: Regression) -> None:
    console = new_console()
    print_table(console, found.table)
    for change, pairs in (("failing", found.newly_failing), ("passing", found.newly_passing)):
        for after, _ in pairs:
            verdict = "" if after["success"] else f": {failure_text(after)}"
            print_line(console, f"Newly {change}: {after['episode']}{verdict}")
            print_line(console, f"  {after['command']}")
    for line in (*found.remarks, found.headline):
        print_line(console, line)


def new_console() -> Console:
    return Console(width=None if sys.stdout.isatty() else UNLIMITED, highlight=False)


def print_line(console: Console, text: str, style: str = "") -> None:
    console.print(_text(console, text, style), soft_wrap=True)


def print_problems(collection: Collection) -> None:
    errors = Console(stderr=True, highlight=False)
    for problem in (*(f"left out: {damage.cause}" for damage in collection.damaged), *collection.problems):
        print_line(errors, f"epsilon: {problem}")


def _print_episode(console: Console, episode: Summary, own: Sequence[Metric]) -> None:
    keys = ("scenario", "planner", "aggressiveness", "map", "backend", "seed")
    heading = describe({key: episode[key] for key in keys if episode.get(key) is not None})
    verdict = "Success" if episode["success"] else f"No success: {failure_text(episode)}"
    print_line(console, heading, "bold")
    print_line(console, verdict, "green" if episode["success"] else "red")
    if episode.get("penalty") is None:
        return
    shown = {
        name: str(value)
        if isinstance(value, int)
        else cell_text(figure(number(episode, name), _decimals(name)))
        for name, value in episode.items()
    }
    width = max(len(title) for title, _ in _LINES)
    lines = [
        (title, text.format_map(shown))
        for title, text in _LINES
        if title not in _ONLY_IF_MEASURED or episode.get(_ONLY_IF_MEASURED[title]) is not None
    ]
    lines[1:1] = [
        (title, incident_text(incident))
        for title, field in (("Infraction", "infractions"), ("Near miss", "near_misses"))
        for incident in incidents(episode, field)[:FAILURES_SHOWN]
    ]
    if episode.get("held_up_by"):
        lines.append(("Longest hold-up", f"{shown['held_up_for']} s: {episode['held_up_by']}"))
    if cars := episode.get("planned_cars"):
        lines.append(("Other planners' cars", f"{cars - episode['planned_cars_failed']} of {cars} succeeded"))
        lines += [("", failure) for failure in episode["planned_car_failures"]]
    if episode.get("traffic_collisions"):
        lines.append(("Traffic collisions", f"{episode['traffic_collisions']} among the other road users"))
    lines += [(metric.title, cell_text(figure(number(episode, metric.key)))) for metric in own]
    for title, text in lines:
        print_line(console, f"  {title:<{width}}  {text}")


def _decimals(metric: str) -> int | None:
    if metric == "driving_score":
        return 1
    return None if "cost" in metric else 3 if "tracking" in metric else 2


def print_table(console: Console, table: Table) -> None:
    """In the fullest layout that fits. If none does, the columns of the narrowest continue below."""
    columns, names = list(range(len(table.columns))), list(range(table.numeric.index(True)))
    same = [k for k in columns[len(names) :] if _is_constant(table, k)]
    differing = [k for k in columns if k not in same]
    major = [k for k in differing if table.columns[k].key not in MINOR_COLUMNS]
    narrow = None if table.name == "paper" else "\n"  # `results` has just shown most of its intervals
    for shown, between in ((columns, " "), (differing, " "), (differing, narrow), (major, narrow)):
        if _width(table, shown, between) <= console.width:
            break
    parts = [names.copy()]
    for column in shown[len(names) :]:
        if parts[-1] != names and _width(table, [*parts[-1], column], between) > console.width:
            parts.append(names.copy())
        parts[-1].append(column)
    console.print(Text(table.title, "bold"))
    for part in parts:
        console.print(_grid(console, table, part, between))
    if same and shown is not columns:
        facts = (f"{table.columns[k].title.lower()} {cell_text(table.rows[0][k])}" for k in same)
        console.print(_text(console, f"In every row: {', '.join(facts)}."))
    if table.warning:
        console.print(_text(console, table.warning, "bold red"))
    console.print(_text(console, table.note, "dim"), end="\n\n")


def _is_constant(table: Table, column: int) -> bool:
    return table.columns[column].key in COUNT_COLUMNS and len({row[column] for row in table.rows}) == 1


def _grid(console: Console, table: Table, columns: list[int], between: str | None) -> RichTable:
    grid = RichTable(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 1, 0, 0), pad_edge=False)
    numeric = table.numeric
    for column in columns:
        title, width = _text(console, table.columns[column].title), _width(table, [column], between)
        grid.add_column(
            title, justify="right" if numeric[column] else "left", max_width=width, overflow="fold"
        )
    for row in table.rows:
        grid.add_row(*(Text(_encodable(console, cell_text(row[column], between))) for column in columns))
    return grid


def _width(table: Table, columns: list[int], between: str | None) -> int:
    """With two spaces between columns, and each title broken between its words."""
    width = -2
    for column in columns:
        lines = [line for row in table.rows for line in cell_text(row[column], between).split("\n")]
        width += max(map(len, lines + table.columns[column].title.split())) + 2
    return width


def _text(console: Console, text: str, style: str = "") -> Text:
    return Text(_encodable(console, printable(text)), style)


def _encodable(console: Console, text: str) -> str:
    """A redirected output on Windows has a code page that lacks most characters."""
    return text.encode(console.encoding, "replace").decode(console.encoding)
