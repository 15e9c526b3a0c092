"""`epsilon report`, on folders of scripted episodes."""

import base64
import csv
import errno
import io
import itertools
import json
import re
import shlex
import shutil
import tracemalloc
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import pytest
from pyarrow import compute, parquet

from epsilon.cli.report import main
from epsilon.core.errors import InputError
from epsilon.evaluation.manifest import Manifest
from epsilon.evaluation.recording import Recorder, Setup
from epsilon.evaluation.results import write_episode
from epsilon.reporting import collection, print_report, write_report
from epsilon.reporting.compact import CompactSummary
from epsilon.reporting.report import make_report
from epsilon.simulation.scenario import Criteria

HOSTILE = '=1+1 <script>alert("é")</script> & $x^{$ \\input{a}_% | [red]*b* \x1b[2J'


def store(folder, name, recording):
    (folder / "episodes" / name).mkdir(parents=True)
    write_episode(recording, folder / "episodes" / name)


def rows(file):
    with file.open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


@pytest.fixture(scope="module")
def original(script, tmp_path_factory):
    """`epsilon` is 2 m/s faster than `decoupled` on every seed, and only it covers the distance."""
    folder = tmp_path_factory.mktemp("results")
    for planner, speed in (("epsilon", 10.0), ("decoupled", 8.0)):
        for seed in range(4):
            names = {"scenario": "broken_down_merge", "planner": planner, "seed": seed, "aggressiveness": 3}
            names["backend"] = "embedded"
            ego, criteria = script.steady(speed=speed + 0.25 * seed), Criteria(min_distance=4.2)
            recording = script.drive(
                ego, script.steady(8.0), ticks=10, predicts=True, criteria=criteria, **names
            )
            store(folder, f"{planner}-{seed}", recording)
    return folder


@pytest.fixture
def results(original, tmp_path):
    return Path(shutil.copytree(original, tmp_path / "résultats [1]"))


def test_tables_have_the_known_figures(results):
    write_report(results, full=False)
    decoupled, epsilon = rows(results / "tables/results.csv")
    assert (decoupled["planner"], float(decoupled["success"]), float(epsilon["success"])) == (
        "decoupled",
        0,
        1,
    )
    assert float(epsilon["travel_efficiency_low"]) < float(epsilon["travel_efficiency"]) == 10.375
    (paired,) = rows(results / "tables/paired.csv")
    assert (paired["reference"], paired["wins"], paired["losses"], paired["p"]) == (
        "epsilon",
        "0",
        "4",
        "0.125",
    )
    assert float(paired["travel_efficiency_difference_high"]) == -2.0
    paper = rows(results / "tables/paper.csv")[0]
    assert (paper["paper_merges"], paper["paper_safety_cost"]) == ("fails", "42.3")
    assert "| epsilon | 4 | 100.0 [100.0, 100.0] | 100 % [51, 100] |" in (
        results / "tables/results.md"
    ).read_text("utf-8")
    assert r"{\scriptsize [100.0, 100.0]} & 100\,\% {\scriptsize [51, 100]}" in (
        results / "tables/results.tex"
    ).read_text("utf-8")
    assert [row["episode"] for row in rows(results / "episodes.csv")][3:5] == ["decoupled-3", "epsilon-0"]
    junit = ElementTree.parse(results / "junit.xml").getroot()
    assert (junit.get("tests"), junit.get("failures"), junit.get("errors")) == ("8", "4", "0")
    assert junit.find(".//failure").get("message") == "drove 3.6 m of 4.2 m (min_distance, at 0.45 s)"


def test_tables_fit_a_terminal_of_80_columns_with_no_figure_cut(results, monkeypatch, capsys):
    report = write_report(results, full=False)
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", "80")
    print_report(report)
    printed = re.sub(r"\x1b\[[0-9;]*m", "", capsys.readouterr().out)
    assert max(map(len, printed.splitlines())) <= 80
    for row in report.tables["results"].rows:
        assert all(cell.value in printed and cell.interval in printed for cell in row[1:-1])


def test_an_episode_that_could_not_run_is_no_planners_failure(results):
    setup = Setup("broken_down_merge", "epsilon", "embedded", 9, aggressiveness=3)
    store(results, "a-lost", Recorder(setup).finish(error="the server died"))
    write_report(results, full=False)
    epsilon = rows(results / "tables/results.csv")[1]
    assert (epsilon["episodes"], epsilon["unfinished"], epsilon["success"]) == ("4", "1", "1.0")
    assert ElementTree.parse(results / "junit.xml").getroot().get("errors") == "1"


def test_every_file_of_an_unfinished_suite_says_what_is_missing(results, capsys):
    planned = [f"{planner}-{seed}" for planner in ("epsilon", "decoupled") for seed in range(5)]
    Manifest({}, planned=planned, open_ended=False).write(results)
    (results / "episodes/epsilon-1/playback.zip").write_bytes(b"PK")
    main([str(results)])
    warning = "Incomplete: 3 of 10 episodes missing (2 not run, 1 damaged)."
    files = [*results.glob("tables/*"), results / "report.html"]
    assert len(files) > 15 and all(warning in file.read_text("utf-8") for file in files)
    assert capsys.readouterr().out.count(warning) == 3 + 1  # under each table, and at the end
    assert rf"{{\footnotesize {warning}}}" in (results / "tables/results.tex").read_text("utf-8")
    assert rows(results / "tables/paired.csv")[0]["missing"] == "3"
    junit = ElementTree.parse(results / "junit.xml").getroot()
    assert (junit.get("tests"), junit.get("errors")) == ("10", "3")


def test_a_copied_episode_is_one_sample(results, capsys):
    before = write_report(results, full=False)
    shutil.copytree(results / "episodes/epsilon-0", results / "episodes/epsilon-0 (copy)")
    print_report(after := write_report(results, full=False))
    assert after.tables == before.tables and "repeat another episode exactly: 1" in capsys.readouterr().out


def test_two_files_of_one_name_stay_apart_in_an_earlier_releases_results(script, tmp_path):
    for k, (planner, file) in enumerate(itertools.product("ab", ("dry/test.yaml", "so wet/test.yaml"))):
        command = shlex.join(["epsilon", "run", f"scenario={file}", f"planner={planner}"])
        ego, task = script.steady(speed=5.0 if "wet" in file else 10.0), Criteria(min_distance=9.0)
        store(tmp_path, str(k), script.drive(ego, planner=planner, command=command, criteria=task))
    write_report(tmp_path, full=False)
    paired = [
        (row["scenario"], row["driving_score_difference"]) for row in rows(tmp_path / "tables/paired.csv")
    ]
    assert paired == [("dry/test", "0.0"), ("so wet/test", "0.0")]


def test_a_changed_trace_is_rescored(results):
    file = results / "episodes/epsilon-0/trace.parquet"
    trace = parquet.read_table(file)
    faster = compute.multiply(trace["speed"], 2.0)
    parquet.write_table(trace.set_column(trace.column_names.index("speed"), "speed", faster), file)
    report = write_report(results, full=False)
    assert (report.rescored, report.episodes[4]["travel_efficiency"]) == (1, 20.0)


def test_rescoring_in_two_processes_gives_the_same_table(results, monkeypatch):
    stored = write_report(results, full=False)
    monkeypatch.setattr(collection, "EPISODES_PER_WORKER", 2)
    fresh = make_report(collection.collect(results, afresh=True, workers=2))
    assert (stored.rescored, fresh.rescored, fresh.tables) == (0, 8, stored.tables)


def test_a_summary_is_held_unchanged_in_under_two_kilobytes(original):
    stored = json.loads((original / "episodes/decoupled-0/summary.json").read_bytes())
    assert list(CompactSummary(stored).items()) == list(stored.items())
    texts = [json.dumps(stored | {"seed": seed, "command": f"seed={seed}"}) for seed in range(500)]
    tracemalloc.start()
    held = [CompactSummary(json.loads(text)) for text in texts]
    size = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert size / len(held) < 2000 and held[499]["command"] == "seed=499"


def test_a_damaged_episode_is_named_and_loses_nothing_else(results, capsys):
    (results / "episodes/epsilon-1/playback.zip").write_bytes(b"PK")
    assert main([str(results)]) == 3
    assert re.search(r"epsilon-1.playback\.zip is damaged", capsys.readouterr().err)
    assert len(rows(results / "episodes.csv")) == 7
    assert rows(results / "tables/paired.csv")[0]["pairs"] == "3"
    assert "playback.zip is damaged" in (results / "report.html").read_text("utf-8")


def test_a_newer_result_is_refused_before_anything_is_written(results):
    (results / "episodes/epsilon-1/summary.json").write_text(json.dumps({"format_version": 7}))
    with pytest.raises(InputError, match=r"epsilon-1.*format version 7"):
        main([str(results)])
    assert [path.name for path in results.iterdir()] == ["episodes"]


def test_a_wrong_folder_gets_advice(results):
    for wrong in (results / "episodes", results / "episodes/epsilon-0"):
        with pytest.raises(InputError, match=re.escape(f"give {results.resolve()}")):
            main([str(wrong)])


def test_a_full_disk_leaves_the_earlier_files(results, monkeypatch):
    write_report(results, full=False)
    before = {path: path.read_bytes() for path in results.glob("*.*")}

    class FillingUp(io.FileIO):
        def write(self, content):
            super().write(content[:10])
            raise OSError(errno.ENOSPC, "No space left on device")

    usual = Path.open

    def open_on_a_full_disk(path, mode="r", *arguments, **options):
        return FillingUp(path, "w") if mode == "wb" else usual(path, mode, *arguments, **options)

    monkeypatch.setattr(Path, "open", open_on_a_full_disk)
    with pytest.raises(OSError, match=r"No space left.*junit\.xml"):
        write_report(results, full=False)
    assert {path: path.read_bytes() for path in results.glob("*.*")} == before


def test_the_road_test_table_has_a_column_for_each_drive(script, tmp_path):
    for seed in range(2):
        store(
            tmp_path,
            str(seed),
            script.drive(script.steady(speed=10.0 + 10.0 * seed), scenario="expressway", seed=seed),
        )
    write_report(tmp_path, full=False)
    speeds = rows(tmp_path / "tables/road_test.csv")[2]
    assert list(speeds.values()) == ["Greatest speed (km/h)", "36.0", "72.0", "72.0", "90.9"]


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.links, self.text = [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_names_stay_text_in_a_sweeps_report(script, tmp_path, capsys):
    for k in range(4):
        varied = {"traffic.headway": 1.0 + k % 2, f"a{HOSTILE}": -0.5 * (k // 2)}
        names = {"scenario": HOSTILE, "planner": HOSTILE, "command": HOSTILE, "varied": varied}
        store(
            tmp_path,
            str(k),
            script.drive(script.steady(), ticks=3, truth=lambda _: {"off_road": True}, **names),
        )
    print_report(write_report(tmp_path))
    shown = HOSTILE.replace("\x1b", "\\x1b")

    printed = capsys.readouterr().out
    assert shown in printed and "\x1b[2J" not in printed
    row = rows(tmp_path / "episodes.csv")[2]
    assert (row["planner"], row["traffic.headway"], row[f"a{shown}"]) == (f"'{shown}", "1.0", "-0.5")
    assert ElementTree.parse(tmp_path / "junit.xml").getroot()[0].get("name") == shown
    latex = (tmp_path / "tables/results.tex").read_text("utf-8")
    assert r"\& \$x\textasciicircum{}\{\$ \textbackslash{}input\{a\}\_\%" in latex and r"\input" not in latex
    markdown = (tmp_path / "tables/results.md").read_text("utf-8").splitlines()[:6]
    assert len({len(re.findall(r"(?<!\\)\|", line)) for line in markdown}) == 1 and "<" not in "".join(
        markdown
    )

    page = Page((tmp_path / "report.html").read_text("utf-8"))
    assert shown in page.text and HOSTILE[:20] not in (tmp_path / "report.html").read_text("utf-8")
    pictures = [link for link in page.links if not link.startswith(("#", "data:,"))]
    assert len(pictures) == 2 + 1 + 1  # curves, heat maps and the trade-off
    for picture in pictures:
        svg = ElementTree.fromstring(base64.b64decode(picture.removeprefix("data:image/svg+xml;base64,")))
        assert not svg.findall(".//{*}script")


def test_the_manuals_example_runs(results, tmp_path, monkeypatch, capsys):
    manual = (Path(__file__).parents[2] / "docs/metrics.md").read_text("utf-8")
    shutil.copytree(results, tmp_path / "results/ablation")
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", manual, re.DOTALL)[1], {})
    assert "epsilon-3 3.0 0.0" in capsys.readouterr().out
