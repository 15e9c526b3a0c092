"""The report's player in a real browser, on scripted episodes whose every position is known."""

import shlex
import shutil
import threading
import urllib.error
import urllib.request
from pathlib import Path

import pytest
from selenium import webdriver
from selenium.webdriver.support.ui import Select

from epsilon.reporting.collection import collect
from epsilon.reporting.page import serving
from epsilon.reporting.page.contents import of_report
from epsilon.reporting.page.render import as_html
from epsilon.reporting.player import programme
from epsilon.reporting.report import make_report


def test_both_planners_are_drawn_where_they_were(page):
    page.open("#episode=runs")
    page.slide("zoom", 12)
    page.slide("time", 0.95)  # between two stored frames
    assert [page.colour(0, ahead, 0.6) for ahead in (-2.8, -2.1, 2.1, 2.8)] == [
        "asphalt",
        "ego",
        "ego",
        "asphalt",
    ]
    other = 5.0 + 4.0 * 0.95
    for view, ego in enumerate((9.5, 1.9)):
        rear = other - ego - 2.44
        assert [page.colour(view, rear + step, 3.5) for step in (-0.25, 0.25)] == ["asphalt", "vehicle"]
        assert page.colour(view, 6.0, 0.0) == "ego"  # its plan
        assert "prediction" in {page.colour(view, rear + 6.0 + 0.3 * step, 3.5) for step in range(4)}
    assert page.colour(0, 20.5, -1.0) == "green"
    page.slide("time", 1.0)
    assert page.colour(0, 20.0, -1.0) == "red"


def test_the_infraction_and_the_policy_share_the_time_axis(page):
    page.open("#episode=runs")
    (event,) = page.all(".events .failure")
    event.click()
    assert page.clock == pytest.approx((30.0 - 2.44) / 10.0, abs=0.051) and "red" in event.text

    def middle(shape):
        return shape.rect["x"] + shape.rect["width"] / 2

    assert middle(page.one(".event.failure")) == pytest.approx(middle(page.one(".cursor")), abs=1.0)
    change = page.all(".spell.left")[0]  # from 3 s to the end at 4 s
    webdriver.ActionChains(page.browser).click(change).perform()
    assert page.clock == pytest.approx(3.5, abs=0.02)
    assert [text.partition("; held")[0] for text in page.texts(".readout")] == [
        "10.0 m/s; left",
        "2.0 m/s; left",
    ]


def test_it_plays_pauses_and_stops_at_the_end(page):
    page.open("#episode=runs&t=0")
    button = page.one("[name=play]")
    Select(page.one("[name=rate]")).select_by_value("0.25")
    button.click()
    page.until(lambda: page.clock > 0.02)
    button.click()
    paused = page.clock
    page.browser.execute_async_script("requestAnimationFrame(() => requestAnimationFrame(arguments[0]))")
    assert (page.clock, button.text) == (paused, "Play") and paused < 6.0
    Select(page.one("[name=rate]")).select_by_value("4")
    button.click()
    page.until(lambda: button.text == "Play")
    assert page.clock == 6.0 and "ended at 4.00 s" in page.texts(".readout")[0]


def test_a_missed_exit_opens_where_the_drives_part_with_its_route_and_its_goal(page):
    page.open()
    page.browser.find_element("link text", "misses").click()
    page.ready(page.hostile, "epsilon")
    assert page.clock == pytest.approx(4.0, abs=0.11)  # a second before they are a metre apart
    assert page.texts(".events button")[0].endswith("the two drives part")
    page.slide("zoom", 12)
    page.slide("time", 7.0)
    assert [page.colour(0, -8.0, left) for left in (0.0, 3.5)] == ["asphalt", "route"]
    assert [page.colour(0, ahead, 3.5) for ahead in (9.0, 10.0)] == ["route", "goal"]


def test_the_address_names_the_episode_the_rival_and_the_moment_and_survives_back(page):
    page.open()
    Select(page.one("[name=episode]")).select_by_value("misses too")
    page.ready("other", "epsilon")
    Select(page.one("[name=rival]")).select_by_value("misses")
    page.ready("other", page.hostile)
    page.slide("time", 2.5)
    page.button("player", "Copy link").click()
    assert page.clipboard.endswith("report.html#episode=misses+too&rival=misses&t=2.50")
    page.run("addEventListener('unload', () => {})")  # so that Back loads the page anew
    page.browser.get("about:blank")
    page.browser.back()
    page.ready("other", page.hostile)
    assert page.clock == 2.5 and page.colour(0, 0.0, 0.6) == "ego"
    page.one("[name=play]").click()
    page.until(lambda: page.clock > 2.5)
    page.browser.back()
    page.ready("other", "epsilon")
    page.open("#episode=gone&rival=")
    assert page.texts("#player .warning") == ["These results have no episode gone."]
    assert len(page.texts(".name")) == 1


def test_a_row_that_the_file_cannot_play_gives_the_command_that_does(page, scripted, epsilon, monkeypatch):
    monkeypatch.setattr(programme, "ROOM", 1)
    Path("small.html").write_text(as_html(of_report(make_report(collect(scripted))), "report"), "utf-8")
    page.open("#episode=misses+too", Path("small.html").resolve().as_uri())
    assert len(page.all(".absent")) == 1 and len(page.all("#episodes .plays")) == 2
    _, *words = shlex.split(page.texts(".absent code")[0])
    serve = serving.PageServer.serve_forever

    def visit(server):
        threading.Thread(target=serve, args=(server, 0.05)).start()
        try:
            page.open("#episode=misses+too", server.url)
            assert page.colour(0, 0.0, 0.6) == page.colour(1, 0.0, 0.6) == "ego"
            assert server.server_address[0] == "127.0.0.1" and len(page.all("#episodes .plays")) == 5
            with pytest.raises(urllib.error.HTTPError, match="404"):  # without the secret part
                urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
                    server.url.rsplit("/", 2)[0]
                )
        finally:
            server.shutdown()

    monkeypatch.setattr(serving.PageServer, "serve_forever", visit)
    assert "/#episode=misses+too\n" in epsilon(*words).out
    assert "did you mean 'misses'" in epsilon("report", scripted, "--play", "mises").err


def test_a_comparison_plays_before_and_after_side_by_side(page, scripted, epsilon):
    for folder, episode in (("before", "turns"), ("after", "misses too")):
        shutil.copytree(scripted / "episodes" / episode, f"{folder}/episodes/exit")
    assert "compare.html" in epsilon("compare", "before", "after").out
    page.open(url=Path("after/compare.html").resolve().as_uri())
    assert page.texts(".name") == ["after: other", "before: epsilon"] and page.clock < 4.11
    assert page.texts("#episodes tbody td")[:2] == ["newly fails", "100.0"]
    Path("after/compare.html").write_text("mine")
    done = epsilon("compare", "before", "after")
    assert done.status == 0 and "give --out" in done.err and Path("after/compare.html").read_text() == "mine"


def test_names_stay_text(page):
    page.open("#episode=runs&t=2.5")
    assert page.texts(".readout")[0] == f"10.0 m/s; keep; held up: {page.hostile}"
    assert page.texts(".repeat code")[0] == page.hostile and page.hostile in page.texts("#episodes td")
    assert page.browser.title != "run" and not page.all("img[src=x]")
