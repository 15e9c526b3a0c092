"""The figures' files, and the scene that `epsilon figure` draws."""

import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from epsilon.evaluation.manifest import Shortfall
from epsilon.reporting.collection import Collection
from epsilon.reporting.figures import gallery, overview
from epsilon.reporting.figures.plotting import Plot
from epsilon.reporting.report import make_report


def suite_of(count):
    outcome = {"status": "completed", "success": True, "planner": "a", "seed": 0, "varied": {}}
    episodes = [outcome | {"scenario": f"scenario_{k}", "driving_score": float(k)} for k in range(count)]
    return make_report(Collection({"": Path()}, episodes, [], Shortfall(), 0, 0))


def test_each_figure_is_also_a_pdf_of_a_columns_width(scripted):
    files = [file.with_suffix(".pdf").read_bytes() for file in scripted.glob("figures/*.svg")]
    assert len(files) == 4 and all(re.search(rb"/MediaBox \[ 0 0 252 ", file) for file in files)
    assert not any(b"/Type3" in file for file in files)


@pytest.mark.parametrize(("count", "figures"), [(46, 46), (70, 1)])
def test_no_scenario_is_dropped_in_silence_and_no_labels_overlap(monkeypatch, count, figures):
    monkeypatch.setattr(
        overview, "trade_off", lambda name, title, groups, _: Plot(name, title, len(groups), {})
    )
    sweeps, trade_offs = gallery.gallery(suite_of(count))
    assert len(trade_offs.plots) == figures and sum(plot.caption for plot in trade_offs.plots) == count
    (plot,) = sweeps.plots
    labels = [
        text
        for text in ElementTree.fromstring(plot.files["svg"]).findall(".//{*}text")
        if "scen" in text.text
    ]
    assert len(labels) == min(count, 60) and np.diff([float(text.get("y")) for text in labels]).min() > 7.0
    assert ("Of 70, these are the 60" in plot.caption) == (count == 70)


def test_a_scene_shows_the_cars_where_they_were_at_each_moment(scripted, epsilon):
    assert epsilon("figure", scripted / "episodes/runs", "--at", "0,1,3", "--out", "a.svg").status == 0
    svg = ElementTree.parse("a.svg").getroot()
    assert svg.get("width") == "252pt" and not svg.findall(".//{*}image")
    cars = [
        each
        for each in svg.findall(".//{*}g[@id]")
        if "fill: #0072b2" in "".join(e.get("style", "") for e in each.iter()) and "Poly" in each.get("id")
    ]
    xs = [np.array(re.findall(r"[ML] (\S+)", car.find(".//{*}path").get("d")), float) for car in cars]
    metres = [4.88 * (each.min() - xs[0].min()) / np.ptp(each) for each in xs]  # by the car's length
    assert metres == pytest.approx([0.0, 10.0, 30.0], abs=0.05)
    both = epsilon("figure", scripted / "episodes/misses", scripted / "episodes/turns", "--out", "b.PDF")
    assert "at 4, 6, 8, 10 s" in both.out and Path("b.PDF").stat().st_size < 50_000


@pytest.mark.parametrize(
    ("words", "cause"),
    [("--at 99", "outside the episode"), ("--at 1;2", "list of seconds"), ("--out a.png", ".pdf or .svg")],
)
def test_a_scene_that_cannot_be_drawn_gets_one_line(scripted, epsilon, words, cause):
    done = epsilon("figure", scripted / "episodes/runs", "--out", "a.pdf", *words.split())
    assert (done.status, done.err.count("\n")) == (2, 1) and cause in done.err
