"""The README repeats published figures, and must repeat today's."""

import csv
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_the_readme_shows_the_published_ablation():
    with (ROOT / "results/published/merge/results.csv").open(encoding="utf-8-sig", newline="") as file:
        published = list(csv.DictReader(file))
    readme = (ROOT / "README.md").read_text(encoding="utf-8").splitlines()
    for planner in {row["planner"] for row in published}:
        cells = [f"`{planner}`"]
        for row in (row for row in published if row["planner"] == planner):
            cost = f"{float(row['safety_cost']):.1f}" if row["safety_cost"] else "-"
            cells += [f"{100 * float(row['success']):.0f} %", f"{float(row['travel_efficiency']):.1f}", cost]
        assert f"| {' | '.join(cells)} |" in readme
