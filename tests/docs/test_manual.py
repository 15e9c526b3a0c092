"""The manual's commands, examples and links. Commands are checked but never carried out."""

import ast
import contextlib
import importlib
import io
import re
import shlex
import shutil
from pathlib import Path

import pytest

import epsilon
from epsilon.cli import command
from epsilon.cli.main import COMMANDS, main
from epsilon.experiments import batch, launcher
from epsilon.experiments.configuration.compose import Composer, compose_episode
from epsilon.experiments.configuration.overrides import parse_overrides
from epsilon.experiments.expand import make_jobs
from epsilon.experiments.search.settings import split_arguments
from epsilon.simulation.library import load_road, load_scenario

ROOT = Path(__file__).parents[2]
EXAMPLE = Path("docs/examples/own_planner")
TUTORIAL = "docs/tutorial.md"
PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
    for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))
}
FENCE = re.compile(r"^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)
PLACEHOLDER = re.compile(r"(^|[ =])[A-Z]{1,12}\b|\.\.\.|[<$]")  # such as DIR, or $(another command)


def blocks(language, page):
    return [text for name, text in FENCE.findall(PAGES[page]) if name == language]


def help_text(name):
    with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
        importlib.import_module(f"epsilon.cli.{name}").main(["--help"])
    return text.getvalue().partition("examples:")[2]


def commands():
    """In blocks, in running text and in each command's help. A bare name is only a mention."""
    pages = PAGES | {TUTORIAL: FENCE.sub("", PAGES[TUTORIAL])}  # test_tutorial.py carries out its blocks
    text = "\n".join([*pages.values(), *map(help_text, COMMANDS)])
    found = re.findall(r"^ *(?:scripts/)?epsilon (\w+ .+)", text, re.MULTILINE)
    found += re.findall(r"`(?:scripts/)?epsilon (\w+ [^`]+)`", text)
    lines = {shlex.join(shlex.split(line, comments=True)) for line in found if not PLACEHOLDER.search(line)}
    return sorted(lines - {"intention train", "intention eval"})


class ParsedError(Exception):
    """Ends a command as soon as its arguments are parsed."""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The current folder, with the files that the manual speaks of."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(ROOT / EXAMPLE)
    monkeypatch.syspath_prepend(ROOT / "docs/examples/own_drivers")
    shutil.copytree(ROOT / "docs/examples", "docs/examples")
    shutil.copytree(ROOT / "docs/examples/openscenario", ".", dirs_exist_ok=True)
    Path("van.yaml").write_text(blocks("yaml", TUTORIAL)[0], encoding="utf-8")
    for name in ("noise.yaml", "my_suite.yaml"):
        Path(name).write_text(blocks("yaml", "docs/suites.md")[0], encoding="utf-8")
    Path("Town04.xodr").touch()
    shutil.copytree(ROOT / "tests/compatibility/format_1/episode", "results/ablation/episodes/stored")
    return tmp_path


@pytest.fixture
def planned(folder, monkeypatch):
    """The jobs that `run` or `suite` would drive, with every setting checked."""
    jobs = []
    monkeypatch.setattr(batch, "run_batch", lambda some, *_: jobs.extend(some) or 0)
    monkeypatch.setattr(launcher, "Launcher", lambda *_: None)
    return jobs


def parsed(words, monkeypatch):
    """The arguments as the command's own parser reads them."""

    def parse(parser, arguments):
        given, unknown = parser.parse_known_intermixed_args(arguments)
        assert not unknown
        if "action" in given:  # `intention` parses in two steps
            return given
        raise ParsedError(given)

    for method in ("parse_args", "parse_intermixed_args"):
        monkeypatch.setattr(command._Parser, method, parse)
    with pytest.raises(ParsedError) as stop:
        importlib.import_module(f"epsilon.cli.{words[0]}").main(words[1:])
    return stop.value.args[0]


@pytest.mark.parametrize("line", commands())
def test_a_command_is_accepted(line, planned, monkeypatch):
    words = shlex.split(line)
    if "--help" in words:
        assert help_text(words[0])
    elif words[0] == "reference":
        assert main(words) == 0
    elif any("data/" in word for word in words):  # the user's own copy of a data set
        assert parsed(words, monkeypatch)
    elif words[0] in ("run", "suite") and "backend=carla" not in words:
        if "--repeat" in words:
            episode = Path(words[words.index("--repeat") + 1])
            episode.mkdir(parents=True, exist_ok=True)
            (episode / "config.yaml").write_text(compose_episode([]).as_yaml(), encoding="utf-8")
        assert main(words) == 0
        assert planned or "--show" in words
    else:  # these would reach a server, or take minutes
        implied = ["backend=carla"] if words[0] == "calibrate" else []
        overrides = [*implied, *getattr(parsed(words, monkeypatch), "overrides", [])]
        overrides = split_arguments(overrides)[2] if words[0] == "search" else overrides
        composer = Composer()
        assert make_jobs(composer, parse_overrides(overrides, composer.choices, sweep=True).grid)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks("python", page)])
def test_the_python_examples_run(page, folder):
    names = {"__name__": __name__}
    for block in blocks("python", page):
        exec(compile(block, page, "exec"), names)


def test_every_yaml_example_has_a_test():
    """Those of the tutorial are driven in test_tutorial.py. The others follow here."""
    counts = {page: len(blocks("yaml", page)) for page in PAGES if page != TUTORIAL}
    tested = {"docs/extending.md": 2, "docs/roads.md": 1, "docs/suites.md": 1}
    assert {page: count for page, count in counts.items() if count} == tested


def test_the_road_is_built(tmp_path):
    (tmp_path / "road.yaml").write_text(blocks("yaml", "docs/roads.md")[0], encoding="utf-8")
    lanes = load_road(load_scenario(tmp_path / "road.yaml"), None).lanes
    assert max(lane.speed_limit for lane in lanes) == pytest.approx(80 / 3.6)


def test_the_suite_file_has_every_combination(planned):
    assert main(["suite", "noise.yaml"]) == 0
    assert len({job.name for job in planned}) == 2 * 2 * 2 * 2 * 10
    assert {job.seed for job in planned} == set(range(100, 110))


def test_a_planner_file_builds_on_a_bundled_one(planned):
    shown, derived = blocks("yaml", "docs/extending.md")
    assert shown == (EXAMPLE / "planner/lane_follower.yaml").read_text(encoding="utf-8")
    (EXAMPLE / "planner/mine.yaml").write_text(derived, encoding="utf-8")
    assert main(["run", "--config-dir", str(EXAMPLE), "planner=mine"]) == 0
    assert (planned[0].config.planner.name, planned[0].config.planner.settings.cfb) == ("mine", False)


def test_the_promised_names_exist_and_the_examples_use_no_others():
    table = PAGES["docs/extending.md"].partition("## The public interface")[2]
    promised = {("epsilon", name) for name in epsilon.__all__}
    for module, names in re.findall(r"^\| `([\w.]+)` \| (.+?) \|", table, re.MULTILINE):
        promised |= {(module, name) for name in re.findall(r"`(\w+)`", names)}
    assert all(hasattr(importlib.import_module(module), name) for module, name in promised)
    sources = [block for page in PAGES for block in blocks("python", page)]
    examples = (EXAMPLE / "lane_follower.py", "docs/examples/own_drivers/krauss.py")
    sources += [(ROOT / file).read_text(encoding="utf-8") for file in examples]
    imports = [node for text in sources for node in ast.walk(ast.parse(text)) if type(node) is ast.ImportFrom]
    used = {(node.module, alias.name) for node in imports for alias in node.names}
    assert {pair for pair in used if pair[0].startswith(("epsilon", "carla_bridge"))} - promised == set()


def anchors(file):
    headings = re.findall(r"^#+ (.+)", FENCE.sub("", file.read_text(encoding="utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES)
def test_links_and_named_source_files_exist(page):
    text, missing = FENCE.sub("", PAGES[page]), []
    for target, anchor in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", text):
        file = (ROOT / page).parent / target if target else ROOT / page
        if not file.exists() or (anchor and anchor not in anchors(file)):
            missing.append(f"{target}#{anchor}")
    named = re.findall(r"`((?:epsilon|carla_bridge|scripts|tests|configs)/[\w/.]+)[` ]", text)
    assert missing + [name for name in named if not (ROOT / name).exists()] == []
