"""The paper's plot of planning time against the number of cars."""

from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, LogLocator

from epsilon.experiments.bench.stopwatch import Row, stages_of


def draw_speed(steady: list[Row], branching: list[Row], file: Path) -> None:
    """The whole cycle on the left, its stages on the right."""
    figure = Figure(figsize=(10.0, 4.6), layout="constrained")
    whole, parts = figure.subplots(1, 2)
    for rows, label in ((steady, "steady"), (branching, "branching")):
        if rows:
            cars, median = _column(rows, "cars"), _column(rows, "cycle_ms_p50")
            (line,) = whole.plot(cars, median, marker="o", label=f"{label}: median to 99th percentile")
            whole.fill_between(cars, median, _column(rows, "cycle_ms_p99"), color=line.get_color(), alpha=0.2)
    if known := [row for row in steady if "authors_ms" in row]:
        label = "authors' C++, scaled to this machine"
        whole.plot(_column(known, "cars"), _column(known, "authors_ms"), "s--", color="grey", label=label)
    whole.set(title="Whole cycle", yscale="log", xlabel="Cars", ylabel="ms")
    whole.set_xscale("symlog", linthresh=5, linscale=0.3)
    whole.set_xlim(left=-0.5)
    whole.set_xticks(sorted({*_column(steady + branching, "cars")}))
    for axis in (whole.xaxis, whole.yaxis):
        axis.set_major_formatter(FormatStrFormatter("%g"))
    whole.yaxis.set_major_locator(LogLocator(subs=(1.0, 2.0, 5.0)))
    whole.minorticks_off()
    whole.grid(alpha=0.3)
    whole.legend(loc="upper center", bbox_to_anchor=(0.5, -0.15), frameon=False)

    rows = steady or branching
    labels, below = [str(row["cars"]) for row in rows], [0.0] * len(rows)
    for stage in stages_of(rows)[1:]:
        times = _column(rows, f"{stage}_ms_p50")
        parts.bar(labels, times, bottom=below, label=stage)
        below = [base + time for base, time in zip(below, times, strict=True)]
    parts.set(title=f"Median of each stage, {rows[0]['workload']}", xlabel="Cars", ylabel="ms")
    parts.legend(reverse=True)
    figure.savefig(file, dpi=110)


def _column(rows: list[Row], key: str) -> list[float]:
    return [float(row.get(key, 0.0)) for row in rows]
