"""Every benchmark runs, and exits non-zero only at a fault or a step back from its documented figures."""

import datetime as dt
import importlib
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

ROOT = next(folder for folder in Path(__file__).parents if (folder / "benchmarks").is_dir())
BENCHMARKS = ROOT / "benchmarks"
SCRIPTS = sorted(path.name for path in BENCHMARKS.glob("*.py") if '"__main__"' in path.read_text("utf-8"))
PAGE = """Some words.

<!-- shop -->
| Figure | Result | Target | Note |
| --- | --- | --- | --- |
| Service | 97.0%, 0.80 | at least 98% | |
| Speed | 1,200 times faster | | Beside 1 peer |

More words.
"""


@pytest.fixture
def load(monkeypatch):
    """A function that imports a module of the benchmarks."""
    monkeypatch.syspath_prepend(BENCHMARKS)
    return importlib.import_module


@pytest.fixture
def page(tmp_path):
    path = tmp_path / "measurements.md"
    path.write_text(PAGE)
    return path


@pytest.fixture
def run(load, page):
    """A function that reports figures for the page above, as a script does."""
    figures = load("figures")

    def report_figures(*flags, fill_rate=0.97, cost_ratio=0.8, times_faster=1200):
        report = figures.Report(figures.command_line("", reads_data=False).parse_args(flags), page)
        report.add("shop", "Service", figures.FILL_RATE.of(fill_rate), figures.COST_RATIO.of(cost_ratio))
        report.add("shop", "Speed", figures.TIMES_FASTER.of(times_faster))
        report.finish()

    return report_figures


@pytest.mark.parametrize("figures", [{"fill_rate": 0.967}, {"cost_ratio": 0.82}, {"times_faster": 590}])
def test_a_step_back_exits_non_zero(run, figures):
    with pytest.raises(SystemExit, match="Step back"):
        run(**figures)


def test_an_unreached_target_and_a_change_within_the_tolerance_do_not(run, capsys):
    run(fill_rate=0.969, cost_ratio=0.81, times_faster=610)
    assert "Target not yet reached: Service | Result is 96.9%" in capsys.readouterr().out


def test_a_step_forward_passes_and_leaves_the_page_alone(run, page, capsys):
    run(fill_rate=0.99, cost_ratio=0.5, times_faster=9000)
    assert "Target" not in capsys.readouterr().out
    assert page.read_text() == PAGE


def test_a_gap_may_change_its_sign_but_not_widen(load):
    gap = load("figures").Kind("{:+.1f}", "nearer zero", margin=0.3)
    assert [gap.of(value).is_worse_than(-1.0) for value in (-1.4, -1.2, 1.2, 1.4)] == [True, False, False, True]


def test_each_form_of_target(load):
    reaches = load("figures").reaches
    assert [reaches(value, "97% to 99%") for value in (0.96, 0.98, 0.995)] == [False, True, False]
    assert [reaches(value, "at most 1,000") for value in (1000, 1001)] == [True, False]


def test_a_tiny_run_judges_no_figure_and_cannot_be_recorded(run, page):
    run("--tiny", fill_rate=0.5)
    with pytest.raises(SystemExit):
        run("--tiny", "--record", fill_rate=0.5)
    assert page.read_text() == PAGE


@pytest.mark.parametrize("flags", [(), ("--tiny",), ("--record",)])
def test_a_figure_that_is_not_a_number_is_a_fault(run, page, flags):
    with pytest.raises(SystemExit, match="Fault: Service"):
        run(*flags, cost_ratio=np.nan)
    assert page.read_text() == PAGE


@pytest.mark.parametrize("flags", [(), ("--tiny",), ("--record",)])
@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("<!-- shop -->\n", "", "lacks Service"),
        ("| Result |", "| Outcome |", "lacks Service"),
        ("97.0%, 0.80", "97.0%", "lacks Service"),
        ("| Speed |", "| Pace |", "lacks Speed"),
        ("| Speed |", "| Size | 3 | | |\n| Speed |", "Size, which the script does not measure"),
    ],
)
def test_a_page_that_does_not_match_the_script_is_a_fault(run, page, flags, old, new, fault):
    page.write_text(PAGE.replace(old, new))
    with pytest.raises(SystemExit, match=fault):
        run(*flags)


def test_recording_fills_the_cells_and_changes_nothing_else(run, page, capsys):
    page.write_text(PAGE.replace("1,200 times faster", "not measured"))
    run("--tiny")
    with pytest.raises(SystemExit, match="lacks Speed"):
        run()
    run("--record", fill_rate=0.9, times_faster=2500)
    assert "Step back: Service" in capsys.readouterr().out
    assert page.read_text() == PAGE.replace("97.0%", "90.0%").replace("1,200", "2,500.0")
    run(fill_rate=0.9, times_faster=2500)


def test_the_peer_of_the_following_shop_by_pencil(load):
    """At 10 a week the EOQ is 20, and so is the reorder point. The weeks open with 20 and 30 on hand in turn."""
    weeks = [dt.date(2024, 1, 1) + dt.timedelta(weeks=week) for week in range(25)]
    item = {"holding_cost": 13, "order_cost": 5}
    catalogue = load("inputs.catalogues").Catalogue([item], np.full((24, 1), 10.0), weeks, lead=1)
    following = load("following")
    average_stock = (15 + 25) / 2
    expected = 1, 13 * average_stock + 5 * 26
    assert following.rate_and_cost(following.with_safety_factor(catalogue, 0)) == approx(expected)


def test_the_readmes_chart_shows_the_documented_figures(load):
    chart = load("service_chart")
    assert str(chart.charted_figures()).encode() in chart.CHART.read_bytes()


@pytest.mark.system
def test_the_chart_is_drawn_and_is_small(load, tmp_path):
    load("service_chart").draw(tmp_path / "chart.png")
    assert 10_000 < (tmp_path / "chart.png").stat().st_size < 100_000


@pytest.mark.system
@pytest.mark.parametrize("script", SCRIPTS)
def test_a_script_runs_on_tiny_invented_data(load, tmp_path, script):
    load("inputs.invented").write(tmp_path)
    folders = [] if script.endswith("_speed.py") else [tmp_path]
    if script == "same_results.py":
        folders.append(tmp_path / "frozen")
    command = [sys.executable, BENCHMARKS / script, *folders, "--tiny"]
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    result = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stderr
    assert result.stdout
