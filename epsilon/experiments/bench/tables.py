"""The speed benchmark's tables in the terminal."""

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from epsilon.experiments.bench.stopwatch import Row, stages_of

EPISODE_COLUMNS = {
    "scenario": "Scenario",
    "status": "Status",
    "simulated_s": "Simulated, s",
    "cpu_s": "CPU, s",
    "times_real_time": "Times real time",
}
COUNTS = {
    "policies": "policies",
    "rollouts": "rollouts",
    "fallbacks": "fallbacks",
    "authors_ms": "authors' ms",
    "speed_up": "speed-up",
}


def print_rows(rows: list[Row]) -> None:
    """The rows of one workload."""
    Console().print(_episodes(rows) if rows[0]["workload"] == "episodes" else _cycles(rows))


def _episodes(rows: list[Row]) -> Table:
    table = Table(*EPISODE_COLUMNS.values(), title="episodes", title_justify="left", box=box.SIMPLE_HEAD)
    for row in rows:
        table.add_row(*(Text(str(row[key])) for key in EPISODE_COLUMNS))
    return table


def _cycles(rows: list[Row]) -> Table:
    """A column for each number of cars."""
    title = f"{rows[0]['workload']}: ms, median and 99th percentile"
    table = Table("cars", title=title, title_justify="left", box=box.SIMPLE_HEAD, collapse_padding=True)
    for row in rows:
        table.add_column(str(row["cars"]), justify="right")
    for stage in stages_of(rows):
        cells = (
            " ".join(f"{row.get(f'{stage}_ms_p{share}', 0.0):.2f}" for share in (50, 99)) for row in rows
        )
        table.add_row(Text(stage), *cells, style="bold" if stage == "cycle" else None)
    for key, label in COUNTS.items():
        if any(key in row for row in rows):
            table.add_row(label, *(str(row.get(key, "")) for row in rows))
    return table
