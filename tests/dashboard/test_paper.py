"""The method page's numbers and words, and `mast paper`."""

import io
import json
import re
import subprocess
import sys
from urllib.parse import unquote

import numpy as np
import pandas as pd
import pytest

from mast_core import Mast, Page, calibrate
from mast_core.calibration.operating import OperatingCurve
from mast_core.scenarios import operating_curve
from mast_dashboard.cli import main
from mast_dashboard.paper import experiments as experiments_module
from mast_dashboard.paper.example import TURN_DAY, example, typical_delays
from mast_dashboard.paper.experiments import Experiment, experiments
from mast_dashboard.query.settings import Settings, View
from mast_dashboard.text.links import PAPER_STATES
from tests.dashboard.pages import show


def shown(query=""):
    return show(f"/method?{query}")


def written_figures(path):
    return json.loads(re.search(r"Object\.entries\((\{\"scenario0.*)\)\) Plotly", path.read_text("utf-8"))[1])


def test_the_alarm_is_the_first_crossing_after_the_turn():
    found = example(View(), Settings())
    assert np.flatnonzero(found.statistic > found.thresholds)[0] == TURN_DAY + found.delay
    assert found.expected.argmin() == TURN_DAY
    assert np.nanmean(found.ratios[-50:]) == pytest.approx(1.02, abs=0.004)
    assert f"came {found.delay} days after" in shown().text


def test_a_draw_repeats_and_another_differs():
    first, again, other = (example(View(example_draw=draw), Settings()).counts for draw in (1, 1, 2))
    assert (first == again).all()
    assert (first != other).any()


def test_delay_grows_with_caution_and_noise_and_shrinks_with_growth():
    usual, noisy, fast = (dict(typical_delays(*pair, Mast())) for pair in ((2, 15), (2, 45), (5, 15)))
    assert usual[1e-2] < usual[1e-3] < usual[1e-5]
    assert fast[1e-3] < usual[1e-3] < noisy[1e-3]
    delays = [example(View(), settings).delay for settings in (Settings(), Settings(risk=1e-5))]
    assert delays[0] < delays[1]


def test_a_false_alarm_is_never_passed_off_as_a_quick_one():
    settings = Settings(delta_low=0.97)
    draws = {draw: example(View(example_draw=draw), settings) for draw in range(1, 21)}
    draw = next(draw for draw, found in draws.items() if found.growing_at_turn and not found.delay)
    head = shown(f"delta_low=0.97&example_draw={draw}").text
    assert "A false alarm was still on" in head
    assert "The alarm came" not in head
    assert f"The decline had {len(draws[draw].false_alarms)} false alarms" in head


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("source=nyt&signal=deaths&region=Nowhere&start=2020-01-01&as_of=1999-01-01", "The alarm came"),
        ("method=published", "so the example uses 1e-5"),
        ("method=published&delta_low=0.99&delta_high=0.99", "so the example uses 1."),
        ("detector=page&alpha=0.9", "Page's test"),
        ("delta_low=1.05&delta_high=1.05", "No alarm came in 90 days"),
        ("delta_high=1e6", "not above your δu"),
        ("example_growth=6&example_noise=0", "The alarm came"),
        (f"example_growth=0.5&example_noise=50&example_draw={10**30}", "doubling in 139 days"),
        ("delta_low=1e-300", "δl is below 1."),
    ],
)
def test_the_page_needs_no_source_and_takes_any_valid_settings(query, words):
    content = shown(query)
    assert words in content.text
    assert len(content.figures) == 4


@pytest.mark.parametrize("query", ["scenario_alpha=0.5", "scenario_sigma=0", "example_noise=nan", "example_draw=-1"])
def test_a_control_out_of_range_is_named(query):
    assert f"cannot be shown {query.partition('=')[0]} should" in shown(query).text


@pytest.mark.parametrize(("alpha", "sigma"), [(0.015, 0.1), (0.06, 0.03)])
def test_the_ends_of_the_sliders_give_the_papers_ordering_and_their_own_curves(alpha, sigma):
    found = experiments(alpha, sigma)
    assert [one.winner for one in found] == ["Page", "MAST", "MAST"]
    assert found[2].curves["Page"].delay == pytest.approx(operating_curve(2, Page(alpha), alpha, sigma).delay, rel=1e-3)
    exact = calibrate(Mast(), sigma=sigma, risk=1e-9, controlled_mean=1 - alpha).threshold
    assert found[0].extrapolations["MAST"].exact_threshold == pytest.approx(exact, rel=1e-3)


def test_the_winner_is_read_from_the_curves():
    assert [one.winner for one in experiments(0.005, 0.1, extrapolated=False)] == ["Page"] * 3
    risks = np.array([1e-2, 1e-4])
    crossing = {"MAST": np.array([1, 9]), "Page": np.array([2, 8])}
    curves = {name: OperatingCurve(risks, delays, delays) for name, delays in crossing.items()}
    assert Experiment(0, curves, {}).winner is None


def test_neither_the_example_nor_an_equal_ratio_recomputes_the_experiments(monkeypatch):
    before = shown().figures["method-scenario1"].data
    monkeypatch.setattr(experiments_module, "Mast", lambda: pytest.fail("recomputed"))
    for query in ("example_growth=4&risk=1e-4", "scenario_alpha=0.03&scenario_sigma=0.03"):
        assert shown(query).figures["method-scenario1"].data == before


def test_hiding_the_simulation_skips_it(monkeypatch):
    monkeypatch.setattr(experiments_module, "extrapolated_curve", lambda *_: pytest.fail("simulated"))
    content = shown("scenario_alpha=0.035&extrapolation=hidden")
    assert [trace.name for trace in content.figures["method-scenario0"].data] == ["MAST", "Page"]
    assert content.parts["method-errors.children"] is None


def test_the_csv_holds_the_table():
    page = shown()
    link = next(link for link in page.links if link.startswith("data:text/csv"))
    rows = pd.read_csv(io.StringIO(unquote(link.partition(",")[2])))
    assert list(zip(rows.scenario, rows.detector, strict=True)) == [(s, d) for s in range(3) for d in ("MAST", "Page")]
    assert f"{rows.true_risk[0] / 1e-9:.1f} times higher" in page.text
    assert all(f" {value:.1f} " in page.text for value in rows.exact_threshold)


def test_the_command_draws_both_figures_from_simulated_data_without_dash(tmp_path):
    path = tmp_path / "paper.html"
    script = "import sys; from mast_dashboard.cli import main; sys.exit(main() or 9 * ('dash' in sys.modules))"
    subprocess.run([sys.executable, "-c", script, "paper", "--source", "demo", "--output", path], check=True)
    figures = written_figures(path)
    assert [len(figures[f"scenario{scenario}"]["data"]) for scenario in range(3)] == [6] * 3
    assert sum(trace["name"].endswith(": alarm") for trace in figures["statistics"]["data"]) == 10
    assert "Simulated data." in path.read_text("utf-8")


@pytest.mark.parametrize(("flags", "status", "cause"), [([], 1, "nyt"), (["--source", "nowhere"], 2, "nowhere")])
def test_the_command_writes_nothing_without_its_data(flags, status, cause, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("MAST_CACHE", str(tmp_path / "cache"))
    assert main(["paper", "--output", str(tmp_path / "paper.html"), *flags]) == status
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "paper.html").exists()


def test_the_command_draws_the_papers_states_whatever_the_sites_defaults(real_data, tmp_path, monkeypatch):
    monkeypatch.setenv("MAST_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("MAST_DEFAULTS", "source=nyt&signal=deaths&detector=page&delta_high=1.02")
    assert main(["paper", "--output", str(tmp_path / "paper.html")]) == 0
    traces = {trace["name"]: trace for trace in written_figures(tmp_path / "paper.html")["statistics"]["data"]}
    assert traces.keys() >= {*PAPER_STATES, "Smallest threshold", "Largest threshold"}
    assert traces["Florida: alarm"]["x"] == ["2020-05-31"]
