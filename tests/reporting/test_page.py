"""The report's first screen, tables and figures in a real browser."""

import base64
import io
import re

import pandas as pd
import pytest
from selenium import webdriver
from selenium.webdriver import Keys

from epsilon.evaluation.manifest import Shortfall
from epsilon.reporting.collection import Collection
from epsilon.reporting.page.contents import of_report
from epsilon.reporting.page.render import as_html
from epsilon.reporting.report import make_report

ROWS = 10_000
# Is each of these wholly within the width of the page?
FITS = """return arguments[0].every((each) => {
  const { left, right } = each.getBoundingClientRect();
  return left >= 0 && right <= innerWidth && each.scrollWidth <= each.clientWidth + 1;
})"""


@pytest.fixture(scope="module")
def long_page(tmp_path_factory):
    """Two planners that tie. Episode k lasts k s, its speed is a permutation of k, and every 500th fails."""
    episodes = [
        {"episode": f"e{k}", "scenario": "s", "planner": "ab"[k // 5000], "seed": k % 5000, "varied": {}}
        | {"status": "completed", "success": k % 500 > 0, "driving_score": 100.0, "command": ""}
        | {"duration": float(k), "max_speed": float(k * 7919 % ROWS) if k else None}
        for k in range(ROWS)
    ]
    file = tmp_path_factory.mktemp("long") / "report.html"
    report = make_report(Collection({"": file.parent}, episodes, [], Shortfall(), 0, 0), ["duration"])
    file.write_text(as_html(of_report(report), "report"), "utf-8")
    return file


@pytest.fixture
def saved(page, tmp_path):
    """Clicks a button, and returns the text of the file that it downloads."""
    page.browser.execute_cdp_cmd(
        "Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(tmp_path)}
    )

    def save(button, name):
        button.click()
        page.until(lambda: (tmp_path / name).exists() and (tmp_path / name).stat().st_size)
        return (tmp_path / name).read_text("utf-8")

    return save


def test_ten_thousand_episodes_sort_filter_and_export_by_any_column(page, long_page, saved):
    page.open(url=long_page.as_uri())
    assert page.texts("h1") == ["20 of 10,000 episodes failed."]
    assert "a (100.0) and b (100.0) tie for first place" in page.one("header").text
    assert long_page.stat().st_size < 600_000 and page.run("return document.all.length") < 2000
    assert set(page.texts("#episodes td.failed")) == {"failed"} and len(page.all("#episodes td.failed")) == 20

    def first_rows():
        return page.texts("#episodes tbody th")[:2]

    page.button("episodes", "Columns").click()
    page.browser.find_element("xpath", "//label[.='Greatest speed (m/s)']").click()
    by_speed = [f"e{k}" for k in sorted(range(1, ROWS), key=lambda k: k * 7919 % ROWS)]
    for expected in (by_speed[:2], by_speed[:-3:-1]):  # the one without a speed is never first
        page.button("episodes", "Greatest speed (m/s)").click()
        assert first_rows() == expected
    page.button("episodes", "Next").click()
    assert first_rows() == by_speed[::-1][20:22]
    duration = page.one("#episodes [aria-label='Filter Duration (s)']")
    for typed, count in (
        ("<2,5", "of 3,"),
        ("10..19", "of 10,"),
        ("7", "of 1,"),
        ("x", "No"),
        (">=4990", "5,010"),
    ):
        duration.send_keys(Keys.CONTROL, "a", Keys.NULL, typed)
        assert count in page.one("#episodes output").text
    page.one("#episodes [aria-label='Filter Planner']").send_keys("!B")
    table = pd.read_csv(io.StringIO(saved(page.button("episodes", "CSV"), "episodes.csv")))
    assert sorted(table["duration"]) == list(range(4990, 5000)) and table["max_speed"].is_monotonic_decreasing


def test_the_first_screen_has_the_failures_and_a_rate_of_0_stands_out(page):
    page.open()
    assert page.texts("h1") == ["3 of 5 episodes failed."]
    assert [link.rect["y"] < 400 for link in page.all("header li a")] == [True, True]
    shades = {
        cell.text: cell.value_of_css_property("background-color") for cell in page.all("#scenarios tbody td")
    }
    assert shades["0 %"] != shades["100 %"] == shades["-"]


def test_exports_are_the_files_of_the_report(page, scripted, saved):
    page.open()
    for name in ("ranking", "scenarios"):
        assert saved(page.button(name, "LaTeX"), f"{name}.tex") == (
            scripted / f"tables/{name}.tex"
        ).read_text("utf-8")
        exported = pd.read_csv(io.StringIO(saved(page.button(name, "CSV"), f"{name}.csv")))
        pd.testing.assert_frame_equal(
            exported, pd.read_csv(scripted / f"tables/{name}.csv"), check_dtype=False
        )
    figure = saved(page.one("[data-name=ranking]"), "ranking.svg")
    assert figure == (scripted / "figures/ranking.svg").read_text("utf-8")


def test_a_copied_table_keeps_its_columns_and_the_keyboard_copies_a_command(page):
    page.open("#episode=runs")
    for name in ("ranking", "episodes"):
        headings = page.texts(f"#{name} thead th")
        page.run("getSelection().selectAllChildren(arguments[0])", page.one(f"#{name} table"))
        webdriver.ActionChains(page.browser).key_down(Keys.CONTROL).send_keys("c").key_up(
            Keys.CONTROL
        ).perform()
        by_hand = page.clipboard
        page.button(name, "Copy").click()
        page.until(lambda name=name: page.texts(f"#{name} .tools button").count("Copied"))
        for copied in (by_hand, page.clipboard):
            rows = [line.split("\t") for line in copied.splitlines() if line.strip()]
            assert [each.strip() for each in rows[0]] == headings and {len(row) for row in rows} == {
                len(headings)
            }
    page.all(".events button")[1].send_keys(Keys.TAB)
    page.browser.switch_to.active_element.send_keys(Keys.ENTER)
    page.until(lambda: page.clipboard == page.hostile)


def test_print_has_every_row_and_every_column(page, long_page):
    page.open(url=long_page.as_uri())
    page.one("#episodes [aria-label='Filter Duration (s)']").send_keys("<45")
    page.run(
        "addEventListener('beforeprint', () => (self.printed = episodes.querySelector('tbody').rows.length))"
    )
    assert base64.b64decode(page.browser.print_page()).startswith(b"%PDF")
    assert page.run("return printed") == 45 and len(page.all("#episodes tbody tr")) == 20
    page.open(width=700, scheme="dark")
    page.run(
        "document.querySelectorAll('.choice input:not(:checked)').forEach((box, k) => k < 12 && box.click())"
    )
    page.run("dispatchEvent(new Event('beforeprint'))")
    page.emulate("print", "dark")
    assert len(page.all("#episodes thead th")) > 18 and page.run(FITS, page.all("table, canvas, img"))
    assert page.one("body").value_of_css_property("background-color") == "rgba(255, 255, 255, 1)"


def test_a_phone_in_dark_mode_shows_everything_whole_and_labelled(page):
    page.open("#episode=runs", width=390, scheme="dark")
    assert page.run(FITS, page.all("html, tbody td, tbody th, .command code, canvas, img"))
    labels = page.run(
        "return arguments[0].map((cell) => getComputedStyle(cell, '::before').content)",
        page.all("#ranking tbody td"),
    )
    assert labels[:3] == ['"Place"', '"Episodes"', '"Driving score"']
    assert page.run(
        "return arguments[0].every((e) => e.width >= e.naturalWidth)", page.all("img")
    )  # text at full size
    corner = "const pen = new OffscreenCanvas(1, 1).getContext('2d'); pen.drawImage(arguments[0], -2, -2);"
    paper = page.run(f"{corner} return [...pen.getImageData(0, 0, 1, 1).data]", page.one("img"))
    assert page.one("body").value_of_css_property("background-color") == "rgba({}, {}, {}, 1)".format(*paper)
    assert max(paper[:3]) < 50


def test_a_planner_has_one_colour_in_the_figures_and_in_the_player(page, scripted):
    page.open("#episode=misses+too")
    shown = page.run(
        "return arguments[0].map((e) => getComputedStyle(e).getPropertyValue('--ego'))", page.all("canvas")
    )
    for file in scripted.glob("figures/sweep-*.svg"):
        legend = file.read_text("utf-8").partition('id="legend_1"')[2]
        colours = {
            name: colour
            for colour, name in re.findall(r'<use [^>]*"fill: (#\w+).*?>([^<>]+)</text>', legend, re.S)
        }
        assert shown == [colours["other"], colours["epsilon"]]
    assert len(set(shown)) == 2 and file
