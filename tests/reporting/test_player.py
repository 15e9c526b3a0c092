"""The report's player in a real browser, on scripted episodes whose every position is known."""

import os
import shutil

import numpy as np
import pytest
from selenium import webdriver
from selenium.webdriver.support.ui import Select, WebDriverWait

from epsilon.core.lane import Lane, Light, Side, StopLine
from epsilon.evaluation.results import write_episode
from epsilon.reporting import write_report

HOSTILE = "</script><img src=x onerror=\"document.title='run'\">&amp;é"
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --window-size=1280,1000"
)
# The name of the colour at a point that is so many metres ahead of the ego and to its left.
COLOUR_AT = """
const [canvas, ahead, left] = arguments, scale = document.forms[0].zoom.value;
const at = [0.35 * canvas.width + scale * ahead, 0.5 * canvas.height - scale * left];
const channels = [...canvas.getContext("2d").getImageData(...at, 1, 1).data].slice(0, 3);
const colour = "#" + channels.map((value) => value.toString(16).padStart(2, "0")).join("");
const names = ["asphalt", "ego", "vehicle", "prediction", "green", "red"];
return names.find((name) => getComputedStyle(canvas).getPropertyValue("--" + name).trim() === colour);
"""


@pytest.fixture(scope="module")
def report(script, tmp_path_factory):
    """The light at x = 30 turns red at 1 s. One planner runs it at 10 m/s; `epsilon` crawls, for longer."""
    folder, x = tmp_path_factory.mktemp("results"), np.arange(-100.0, 200.0)
    lanes = [
        Lane(0, np.column_stack((x, 0.0 * x)), left=1, stop_lines=[StopLine(130.0, 7)]),
        Lane(1, np.column_stack((x, 0.0 * x + 3.5)), right=0, stop_lines=[StopLine(130.0, 7)]),
    ]
    for name, planner, speed, ticks in (("a", HOSTILE, 10.0, 81), ("b", "epsilon", 2.0, 121)):
        recording = script.drive(
            script.steady(speed=speed),
            script.steady(5.0, 3.5, speed=4.0),
            ticks=ticks,
            lanes=lanes,
            predicts=True,
            truth=lambda tick: {"lights": {7: Light.RED if tick >= 20 else Light.GREEN}},
            plan=lambda tick: {
                "held_up_by": HOSTILE if tick >= 40 else "",
                "changing": Side(int(tick >= 60)),
            },
            planner=planner,
            command=HOSTILE,
        )
        (folder / "episodes" / name).mkdir(parents=True)
        write_episode(recording, folder / "episodes" / name)
    write_report(folder)
    return folder / "report.html"


@pytest.fixture(scope="module")
def browser():
    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (chromium and driver):
        pytest.skip("chromium and chromedriver are not both on the PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0  # with its sandbox, it refuses to start as root
    for flag in FLAGS.split() + ["--no-sandbox"] * is_root:
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as started:
        yield started


class Page:
    def __init__(self, browser):
        self.browser = browser

    def all(self, selector):
        return [each for each in self.browser.find_elements("css selector", selector) if each.is_displayed()]

    def one(self, selector):
        return self.browser.find_element("css selector", selector)

    def texts(self, selector):
        return [each.text for each in self.all(selector)]

    def until(self, condition):
        WebDriverWait(self.browser, 60, 0.05).until(lambda _: condition())

    def ready(self):
        self.until(lambda: self.one("#player").get_attribute("aria-busy") == "false")

    def slide(self, name, value):
        code = "arguments[0].value = arguments[1]; arguments[0].dispatchEvent(new Event('input'))"
        self.browser.execute_script(code, self.one(f"#player [name={name}]"), value)

    def colour(self, view, ahead, left):
        return self.browser.execute_script(COLOUR_AT, self.all("canvas")[view], ahead, left)

    @property
    def clock(self):
        return float(self.one("[name=clock]").text.removesuffix(" s"))


@pytest.fixture
def page(browser, report):
    browser.get(report.as_uri())
    page = Page(browser)
    page.ready()
    yield page
    assert browser.get_log("browser") == []  # no error, and no request that the page's policy had to refuse


def test_both_planners_are_drawn_where_they_were(page):
    page.slide("zoom", 12)
    page.slide("time", 0.95)  # between two stored frames
    assert [page.colour(0, ahead, 0.6) for ahead in (-2.7, -2.2, 2.2, 2.7)] == [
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


def test_another_episode_is_chosen_and_shown_alone(page):
    Select(page.one("[name=episode]")).select_by_index(1)
    page.ready()
    assert page.texts("figure .name") == ["epsilon", HOSTILE]
    page.one("[name=beside]").click()
    assert page.texts("figure .name") == ["epsilon"] and len(page.all(".spell")) == 2
    page.one("a[data-case]").click()
    page.ready()
    assert page.texts("figure .name") == [HOSTILE]


def test_names_stay_text(page):
    page.slide("time", 2.5)
    assert page.texts(".readout")[0] == f"10.0 m/s; keep; held up: {HOSTILE}"
    assert page.one("figure code").get_attribute("textContent") == HOSTILE
    assert page.browser.title != "run" and not page.all("img[src=x]")
