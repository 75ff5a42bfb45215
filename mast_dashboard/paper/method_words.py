"""The method, its worked example and the paper's experiments, in words."""

from typing import NamedTuple

import pandas as pd

from mast_dashboard.paper.example import GROWTH_DAYS, LOWEST_COUNT, TURN_DAY, Example
from mast_dashboard.paper.experiments import Experiment
from mast_dashboard.query.settings import Settings, View
from mast_dashboard.text import words

INTRODUCTION = (
    "Each new count is compared with earlier ones. A rise adds to a running total of evidence and a fall takes from "
    "it; the total never goes below zero. When it passes a threshold, the alarm is raised.",
    "You choose R, how often a false alarm may come, and the threshold follows from it. Fewer false alarms mean a "
    "higher threshold, and so a later warning. The test, called MAST, need not be told how fast a wave will grow.",
)
DIRECTION = {
    "The alarm says that a wave began.": "It is slow to end on purpose, so it cannot say where a region is heading.",
    "The chance of a rise does.": "It is the chance that the next two weeks total more than the last two, going by the "
    "region's recent weeks, the other regions, earlier years and a second signal. “Growing” needs both.",
    "A peak is seen about a week after it passes.": "Nothing here sees one coming.",
    "A lone drop is not believed.": "Unless other regions or a second signal fell too, the report “looks incomplete”, "
    "and the call does not rest on it.",
    "Unfinished reports cannot lower a call.": "A holiday's week, and the newest days of your own file, are lower "
    "bounds until later exports show how complete they are.",
}
BESIDE_CDC = {
    "Another question.": "CDC gives the probability that infections are growing now, from the reproduction number Rt. "
    "“Growing” here also needs an alarm, which waits until the rise is too long for chance at your R. So CDC often "
    "names more states early in a wave: look here for “Watch” and “Rising, no alarm”.",
    "Other data.": "CDC's estimate rests on emergency visits. Here the default is weekly hospital admissions, which "
    "come later; choose the share of emergency visits under Signal to be closer.",
    "Other dates.": "The two may be published on different days, and each allows for late reports in its own way.",
    "Another R.": "Ours is a false-alarm risk that you choose, and has nothing to do with Rt.",
}
ADDITIONS = {
    "Only the past.": "A report is compared with the same weekday two, three and four weeks earlier. So weekends "
    "cancel, and a new rise takes some time to show.",
    "Reporting faults.": "A backlog is spread over the silent days before it, a gap is not read as zero, and a lone "
    "spike is set aside. What one report can add is capped.",
    "Each region's own noise.": "A rise counts for less where reports usually scatter more. The threshold is set anew "
    "each week from the region's quiet past.",
    "Wave after wave.": "A second test finds the end of growth, and the first starts again from zero.",
}
# Each sentence, and the formulas that it leads to.
FORMULAS = {
    "With x the day's ratio of counts and σ its noise, the paper's statistic is": (
        "T = max(0, yesterday's T + g), and the alarm comes when T > γ",
        "g = [ max(x − δl, 0)² − max(δu − x, 0)² ] / 2σ²",
    ),
    "The threshold γ is the one that gives R false alarms per quiet day. Page's test, the classic CUSUM, has "
    "g = 2α(x − 1) / σ², for an assumed rate α.": (),
    "The real-time method puts ln x, ln δl and ln δu in place of x, δl and δu, learns σ as it goes, and caps g. With b "
    "the median of the counts 14, 21 and 28 days earlier,": ("ln x = ln[ (count + ½) / (b + ½) ] / 21",),
}
CITATION = (
    "Braca, Gaglione, Marano, Millefiori, Willett and Pattipati, Quickest Detection of COVID-19 Pandemic Onset, "
    "arXiv:2011.10502."
)
EXPERIMENTS = (
    "The paper sets MAST against Page's test, the classic CUSUM, which must be told the rate of growth beforehand. "
    "Going down a curve, false alarms get rarer and the delay longer. The curve further left warns sooner."
)
ERROR_HEADINGS = (
    "Scenario, test",
    "Against the promised risk",
    "True risk",
    "Threshold from the line",
    "Exact threshold",
    "Delay from the line, days",
    "True delay, days",
)
ERROR_NOTE = (
    "A higher risk means more false alarms than promised; a lower one, a later alarm than was needed. Each line comes "
    "from one seeded simulation; another seed would move it somewhat. The dashboard computes its thresholds, and does "
    "not extrapolate."
)
_SCENARIOS = (
    ("known rates", "Counts fall by α a day, then rise by α: just what Page's test assumes."),
    ("rates that jump about", "Each day has a new rate: a fall of up to α, then a rise of up to 10α."),
    ("rates that drift", "The rate swings over 75 days: a fall of up to α, then a rise of up to 10α."),
)


class Scenario(NamedTuple):
    title: str
    story: str
    verdict: str
    delays: str


def scenario(experiment: Experiment) -> Scenario:
    title, story = _SCENARIOS[experiment.scenario]
    mast, page = (experiment.delay(name, 1e-6) for name in ("MAST", "Page"))
    return Scenario(
        f"Scenario {experiment.scenario}: {title}",
        story,
        f"{experiment.winner or 'Neither'} is sooner at every risk.",
        f"At 1e-6, MAST takes {mast:.1f} days and Page {page:.1f}.",
    )


def error_introduction(errors: pd.DataFrame) -> str:
    return (
        f"The paper simulates risks from 1e-2 to 1e-4, and extends a straight line to {words.risk(errors.risk[0])}. "
        "The table sets what the line promises beside what its threshold really gives."
    )


def error_rows(errors: pd.DataFrame) -> list[list[str]]:
    rows = []
    for row in errors.itertuples():
        factor = row.true_risk / row.risk
        times = words.number(float(f"{max(factor, 1 / factor):.2g}"))
        against = (
            "within a factor of 2" if 0.5 <= factor <= 2 else f"{times} times {'higher' if factor > 1 else 'lower'}"
        )
        figures = (f"{value:.1f}" for value in (row.threshold, row.exact_threshold, row.delay, row.true_delay))
        rows.append([f"{row.scenario}, {row.detector}", against, words.risk(float(f"{row.true_risk:.1e}")), *figures])
    return rows


def example_outcome(example: Example, view: View, settings: Settings) -> str:
    sentences = [f"No alarm came in {GROWTH_DAYS} days of growth."]
    if example.delay:
        rise = words.percent(example.expected[TURN_DAY + example.delay] / LOWEST_COUNT - 1)
        delay = words.counted(example.delay, "day")
        sentences = [f"The alarm came {delay} after growth began, when the true level was {rise} above its low."]
    elif example.growing_at_turn:
        sentences = ["A false alarm was still on when growth began, so no new one came."]
    if example.false_alarms:
        sentences.append(f"The decline had {words.counted(len(example.false_alarms), 'false alarm')}.")
    if settings.detector == "mast" and 1 + view.example_growth / 100 <= settings.delta_high:
        sentences.append("This growth is not above your δu, so you have not asked for it to be found.")
    return " ".join(sentences)


def example_limits(asked: Settings, used: Settings) -> list[str]:
    """Where the example cannot follow the settings, or they mislead."""
    is_mast, low, lowest = used.detector == "mast", words.risk(asked.risk), words.risk(used.risk)
    limits = {
        f"The real-time method takes no R as low as {low}, so the example uses {lowest}.": used.risk != asked.risk,
        "The real-time method takes no δu below 1, so the example uses 1.": is_mast and asked.delta_high < 1,
        "δl is below 1. A slow decline now counts as out of control. Expect more false alarms than R says; a short "
        "delay may be one of them.": is_mast and used.delta_low < 1,
    }
    return [text for text, applies in limits.items() if applies]
