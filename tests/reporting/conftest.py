"""A real browser, and a page of scripted episodes whose every position is known."""

import os
import shutil

import numpy as np
import pytest
from selenium import webdriver
from selenium.webdriver.support.ui import WebDriverWait

from epsilon.core.lane import Lane, Light, Side, StopLine
from epsilon.core.observation import Mission
from epsilon.evaluation.results import write_episode
from epsilon.reporting import write_report
from epsilon.simulation.scenario import Criteria

HOSTILE = "=</script><img src=x onerror=\"document.title='run'\">&amp;é_$,"
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)
# The name of the colour at a point that is so many metres ahead of the ego and to its left.
COLOUR_AT = """
const [canvas, ahead, left] = arguments, scale = document.forms[0].zoom.value;
const at = [0.35 * canvas.width + scale * ahead, 0.5 * canvas.height - scale * left];
const channels = [...canvas.getContext("2d").getImageData(...at, 1, 1).data].slice(0, 3);
const colour = "#" + channels.map((value) => value.toString(16).padStart(2, "0")).join("");
const names = ["asphalt", "route", "goal", "ego", "vehicle", "prediction", "green", "red"];
return names.find((name) => getComputedStyle(canvas).getPropertyValue("--" + name).trim() === colour);
"""


def at_a_light(script):
    """The light at x = 30 turns red at 1 s. One planner runs it at 10 m/s; `epsilon` crawls, for longer."""
    x = np.arange(-100.0, 200.0)
    lanes = [
        Lane(0, np.column_stack((x, 0.0 * x)), left=1, stop_lines=[StopLine(130.0, 7)]),
        Lane(1, np.column_stack((x, 0.0 * x + 3.5)), right=0, stop_lines=[StopLine(130.0, 7)]),
    ]
    for name, planner, speed, ticks in (("runs", HOSTILE, 10.0, 81), ("waits", "epsilon", 2.0, 121)):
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
            scenario="light",
            planner=planner,
            command=HOSTILE,
        )
        yield name, recording


def at_an_exit(script):
    """The goal is at x = 80 in the left lane. Only `epsilon` moves over: from 4 s on, at 1 m/s."""

    def turning(t):
        return 10.0 * t, np.clip(t - 4.0, 0.0, 3.5), 0.0 * t, 10.0 + 0.0 * t, {}

    task = {"scenario": "exit", "goal": 80.0, "criteria": Criteria(reaches_goal=True)}
    mission = Mission(route=(0, 1))
    arrival = {"ticks": 161, "truth": lambda tick: {"mission": mission, "finished": tick == 160}}
    yield "turns", script.drive(turning, planner="epsilon", **arrival, **task)
    for name, planner in (("misses", HOSTILE), ("misses too", "other")):
        straight = {"ticks": 201, "truth": lambda _: {"mission": Mission(route=(1,))}}
        yield name, script.drive(script.steady(), planner=planner, **straight, **task)


@pytest.fixture(scope="session")
def scripted(script, tmp_path_factory):
    """A folder of five episodes, with its report."""
    folder = tmp_path_factory.mktemp("results")
    for name, recording in (*at_a_light(script), *at_an_exit(script)):
        (folder / "episodes" / name).mkdir(parents=True)
        write_episode(recording, folder / "episodes" / name)
    write_report(folder)
    return folder


@pytest.fixture(scope="session")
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
        started.execute_cdp_cmd(
            "Browser.grantPermissions", {"permissions": ["clipboardReadWrite", "clipboardSanitizedWrite"]}
        )
        yield started


class Page:
    hostile = HOSTILE

    def __init__(self, browser, report):
        self.browser, self.report, self.run = browser, report, browser.execute_script

    def open(self, address="", url=None, width=1280, scheme="light"):
        size = {"width": width, "height": 844, "deviceScaleFactor": 1, "mobile": False}
        self.browser.get("about:blank")
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
        self.emulate(scheme=scheme)
        self.browser.get((url or self.report.as_uri()) + address)
        self.ready()

    def emulate(self, media="", scheme="light"):
        features = [{"name": "prefers-color-scheme", "value": scheme}]
        self.browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": media, "features": features})

    def all(self, selector):
        return self.run(
            "return [...document.querySelectorAll(arguments[0])].filter((e) => e.checkVisibility())", selector
        )

    def one(self, selector):
        return self.browser.find_element("css selector", selector)

    def button(self, within, text):
        return self.browser.find_element("xpath", f"//*[@id='{within}']//button[.='{text}']")

    def texts(self, selector):
        return self.run("return arguments[0].map((each) => each.textContent)", self.all(selector))

    def until(self, condition):
        WebDriverWait(self.browser, 60, 0.05).until(lambda _: condition())

    def ready(self, *names):
        """Until the player shows these planners."""
        self.until(
            lambda: (
                self.one("#player").get_attribute("aria-busy") == "false"
                and (not names or self.texts(".name") == list(names))
            )
        )

    def slide(self, name, value):
        code = """const [slider, value] = arguments;
        slider.value = value;
        for (const name of ["input", "change"]) slider.dispatchEvent(new Event(name));"""
        self.run(code, self.one(f"#player [name={name}]"), value)

    def colour(self, view, ahead, left):
        return self.run(COLOUR_AT, self.all("canvas")[view], ahead, left)

    @property
    def clock(self):
        return float(self.one("[name=clock]").text.removesuffix(" s"))

    @property
    def clipboard(self):
        return self.run("return navigator.clipboard.readText()").replace("\r", "")


@pytest.fixture
def page(browser, scripted):
    yield Page(browser, scripted / "report.html")
    assert browser.get_log("browser") == []  # no error, and no request that the page's policy had to refuse
