"""The manual shows every published file, and the README repeats today's figures."""

import csv
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
ABLATION = ROOT / "results/published/merge/results.csv"  # the README has its figures, not a link to it


def test_the_readme_shows_the_published_ablation():
    with ABLATION.open(encoding="utf-8-sig", newline="") as file:
        published = list(csv.DictReader(file))
    readme = (ROOT / "README.md").read_text(encoding="utf-8").splitlines()
    for planner in {row["planner"] for row in published}:
        cells = [f"`{planner}`"]
        for row in (row for row in published if row["planner"] == planner):
            cost = f"{float(row['safety_cost']):.1f}" if row["safety_cost"] else "-"
            cells += [f"{100 * float(row['success']):.0f} %", f"{float(row['travel_efficiency']):.1f}", cost]
        assert f"| {' | '.join(cells)} |" in readme


def published_rows(name):
    lines = (ROOT / "results/published" / name).read_text(encoding="utf-8").splitlines()
    header, _, *rows = (line.strip("| ").split(" | ") for line in lines if line.startswith("|"))
    return [dict(zip(header, row, strict=True)) for row in rows]


@pytest.mark.parametrize("planner", ["epsilon", "idm_mobil", "pdm_closed"])
def test_the_readme_shows_the_published_interactive_suite(planner):
    (row,) = (row for row in published_rows("interactive/ranking.md") if row["Planner"] == planner)
    cells = [f"`{planner}`", *(row[name].partition(" [")[0] for name in ("Driving score", "Success"))]
    assert f"| {' | '.join(cells)} |" in (ROOT / "README.md").read_text(encoding="utf-8").splitlines()


def test_the_manual_links_to_every_published_file():
    """A link from the index does not count, since the index is made with the files."""
    linked = {
        (page.parent / target).resolve()
        for page in (ROOT / "README.md", *ROOT.glob("docs/*.md"))
        for target in re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8"))
    }
    published = {file.resolve() for file in (ROOT / "results/published").rglob("*") if file.is_file()}
    assert published and published - linked <= {ABLATION.resolve()}
