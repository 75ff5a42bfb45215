"""Headlines, and figures as a reader would say them."""

import pandas as pd
import pytest

from data_sources.registry import SOURCES
from mast_core.situation import Alarm, Call
from mast_dashboard import analyse
from mast_dashboard.charts.maps import SHADES, shaded
from mast_dashboard.disclosure.report import disclose
from mast_dashboard.query.settings import CONTROLS, FIELDS, Settings
from mast_dashboard.text import words
from mast_dashboard.text.headlines import overall_headline
from mast_dashboard.text.labels import CATEGORIES
from mast_dashboard.text.templates import ASSETS
from mast_dashboard.track_record.record_words import risk_verdict
from tests.dashboard.pages import show


@pytest.mark.parametrize(
    ("regions", "headline"),
    [
        ({("growing", "very-low"): 5}, "are rising in all 5 states, from a very low level"),
        (
            {("growing", "high"): 3, ("growing", "low"): 1, ("declining", "low"): 9},
            "are falling in 9 of 13 states, at a low level, but rising in 4",
        ),
        (
            {("growing", "low"): 1, ("past-peak", "high"): 6},
            "look past their peak in 6 of 7 states, at a high level, but rising in 1",
        ),
        (
            {("past-peak", "low"): 2, ("declining", "moderate"): 2, ("declining", "low"): 1},
            "are falling in all 5 states, mostly at a low level",
        ),
        (
            {("levelling-off", "low"): 2, ("levelling-off", "high"): 2},
            "may be levelling off in all 4 states, at low to high levels",
        ),
        (
            {("growing", "high"): 3, ("growing", "low"): 1, ("level", "low"): 9},
            "are rising in 4 of 13 states, mostly at a high level",
        ),
        ({("very-low", "low"): 3, ("level", "low"): 1}, "are very low in 3 of 4 states"),
        ({("level", None): 3, ("cannot-tell", None): 5}, "show no clear trend in 3 of 8 states"),
    ],
)
def test_the_headline_gives_the_measure_its_direction_and_its_level(regions, headline):
    pairs = [pair for pair, count in regions.items() for _ in range(count)]
    rows = pd.DataFrame([(kind, Call(Alarm.NONE, None, level)) for kind, level in pairs], columns=["category", "call"])
    found = overall_headline(rows.assign(kind="state", region="Ohio"), disclose(analyse("demo", regions="OH")), None)
    assert found == f"Simulated cases {headline}"


def test_rounding_never_says_what_is_not_so():
    assert [words.weekly_change(rate) for rate in (-0.0001, 0.01, -0.01)] == ["0%", "+7%", "−7%"]
    assert [words.change(now, 1000) for now in (999, 660, 1500)] == ["unchanged", "down 34%", "up 50%"]
    assert words.likelihood(0.596) == words.likelihood(0.604) == "leans to a rise"
    assert [words.nearness(share) for share in (0.5, 0.997, 1)] == ["50%", "99%", "99%"]


def test_delta_is_given_as_growth_a_week():
    assert words.ignored_growth(1) == "Growth to ignore: none (δl = 1)"
    assert words.wave_growth(1.01) == "Growth that is a wave: over 7% a week (δu = 1.01)"


def test_the_risk_held_only_within_its_allowance():
    assert [risk_verdict(count, 16) for count in (16, 19, 30)] == [
        "The risk held",
        "False alarms were more than R allows, but within chance",
        "The risk did not hold",
    ]
    assert risk_verdict(42, 41.6) == "The risk held"


def test_a_badge_has_its_maps_colour_and_very_low_activity_is_palest():
    css = (ASSETS / "content.css").read_text("utf-8").replace("--fill: white", "--fill: #ffffff")
    assert all(f".{standing} {{ --fill: {about.colour};" in css for standing, about in CATEGORIES.items())
    lightness = [sum(bytes.fromhex(shaded(CATEGORIES["growing"].colour, share)[1:])) for share in SHADES.values()]
    assert lightness == sorted(set(lightness), reverse=True)


def test_every_setting_has_a_control_whose_choices_are_its_own():
    assert Settings.model_fields.keys() <= CONTROLS.keys()
    # A file brings levels of its own, so `level` is any text, and its choices are the sources' levels.
    levels = {level for source in SOURCES.values() for level in source.levels}
    for name, control in CONTROLS.items():
        if control.choices:
            assert set(control.choices) == (levels if name == "level" else set(FIELDS[name].annotation.__args__))


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ("risk=1e-2", "MAST never realises a risk as high as 1e-2"),
        ("delta_high=1.05&delta_low=1.05", "MAST never realises a risk as high"),
        ("signal=admissions&signal=ed-visits&risk=2e-3", "more than R allows, but within chance"),
    ],
)
def test_the_record_gives_the_true_reason(real_data, settings, said):
    text = show(f"/record?source={'cdc-covid' if 'signal' in settings else 'nyt'}&{settings}").text
    assert said in text and "too few waves" not in text
