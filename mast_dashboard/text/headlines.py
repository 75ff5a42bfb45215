"""What was tested, and the answer in one line: the measure, its direction and its level."""

from collections import Counter
from typing import Any

import pandas as pd

from data_sources.dataset import FILE
from data_sources.levels import TOTAL
from mast_core.situation import Call, Category
from mast_dashboard.disclosure import Report
from mast_dashboard.text import words
from mast_dashboard.text.labels import ACTIVITIES, CATEGORIES

_NOUNS = {
    frozenset({"state"}): ("state", "states"),
    frozenset({"state", "territory"}): ("state or territory", "states and territories"),
    frozenset({"county"}): ("county", "counties"),
    frozenset({"hsa"}): ("area", "areas"),
    frozenset({"country"}): ("country", "countries"),
}
# A file's column may be called anything, and these have a known plural.
_LEVEL_NOUNS = ("district", "coalition", "province", "hospital", "site")


def signal_label(report: Report) -> str:
    """It begins with a capital. A column's heading alone would not say whose figures these are."""
    label, source = " with ".join(signal.label for signal in report.signals), report.dataset.provenance
    return words.capitalised(label) + _of_group(report) + (f" in {source.title}" if source.id == FILE else "")


def measure(report: Report) -> str:
    """A plural name for what was tested. A file's column may be called anything."""
    signal = report.signal
    is_plural = report.dataset.provenance.id != FILE or (signal.label.isalpha() and signal.label.endswith("s"))
    return (signal.measure or (signal.label if is_plural else f"figures for “{signal.label}”")) + _of_group(report)


def _of_group(report: Report) -> str:
    return f" ({group})" if (group := report.dataset.provenance.group) else ""


def region_headline(row: Any, report: Report) -> str:
    is_sum = report.dataset.provenance.level == TOTAL
    if row.category == Category.CANNOT_TELL:
        return f"Cannot tell {'' if is_sum else f'for {row.region} '}where {measure(report)} are heading"
    level = "" if row.category == Category.ABOVE_USUAL else _level(row.category, [row.call])
    where = "overall" if is_sum else f"in {row.region}"
    return f"{words.capitalised(measure(report))} {CATEGORIES[row.category].heading} {where}{level}"


def overall_headline(rows: pd.DataFrame, report: Report, state: str | None) -> str:
    """Growth leads unless more regions fall or level off; then the commonest story does."""
    if len(rows) == 1:
        return region_headline(rows.iloc[0], report)
    (one, many), where = _nouns(rows, report.dataset.provenance.level), f" in {state}" if state else ""
    counts = Counter(rows.category)
    if counts[Category.CANNOT_TELL] == len(rows):
        return f"Cannot tell for any {one}{where} where {measure(report)} are heading"
    stories: dict[Category, list[Category]] = {kind: [kind] for kind in Category if kind != Category.CANNOT_TELL}
    falling = [Category.PAST_PEAK, Category.DECLINING]
    if counts[Category.DECLINING]:
        stories[Category.DECLINING] = falling
    growing, cresting = counts[Category.GROWING], counts[Category.LEVELLING_OFF]
    leads = growing and growing >= max(sum(counts[kind] for kind in falling), cresting)
    story = Category.GROWING if leads else max(stories, key=lambda kind: sum(counts[one] for one in stories[kind]))
    # Where most regions have a case or none, the few with an outbreak are the news.
    is_calm = story in (Category.VERY_LOW, Category.USUAL, Category.WATCH)
    if counts[Category.ABOVE_USUAL] > growing and (leads or is_calm):
        story, leads = Category.ABOVE_USUAL, False
    told = rows[rows.category.isin(stories[story])]
    every = "both" if len(rows) == 2 else f"all {len(rows):,}"
    share = every if len(told) == len(rows) else f"{len(told):,} of {len(rows):,}"
    also = (
        f", {'and' if story == Category.ABOVE_USUAL else 'but'} rising in {growing:,}"
        if growing and not leads and story != Category.GROWING
        else ""
    )
    # A calm headline must not pass over a wave that has not been seen to peak.
    if not growing and cresting and story in (Category.VERY_LOW, Category.USUAL, Category.LEVEL):
        also = f", but may be levelling off after a rise in {cresting:,}"
    # A file has no map to show where its one outbreak is.
    if story in (Category.GROWING, Category.ABOVE_USUAL) and len(told) == 1 and report.dataset.provenance.id == FILE:
        where += f" ({told.region.iloc[0]})"
    level = "" if story == Category.ABOVE_USUAL else _level(story, list(told.call))
    return f"{words.capitalised(measure(report))} {CATEGORIES[story].heading} in {share} {many}{where}{level}{also}"


def _level(category: Category, calls: list[Call]) -> str:
    """The level of them all, or of most, or else the range of the middle half."""
    names = [label.lower() for label in ACTIVITIES.values()]
    places = pd.Series([list(ACTIVITIES).index(call.activity) for call in calls if call.activity])
    if category == Category.VERY_LOW or len(places) <= len(calls) / 2:
        return ""
    commonest = places.mode().max()
    share = (places == commonest).sum() / len(calls)
    low, high = places.quantile(0.25, interpolation="lower"), places.quantile(0.75, interpolation="higher")
    if share > 0.5 or low == high:
        low = high = commonest
    level = f"a {names[low]} level" if low == high else f"{names[low]} to {names[high]} levels"
    is_rising = category in (Category.GROWING, Category.RISING)
    mostly = "" if places.between(low, high).sum() == len(calls) else "mostly "
    return f", {mostly}{'from' if is_rising and high < 2 else 'at'} {level}"


def _nouns(rows: pd.DataFrame, level: str) -> tuple[str, str]:
    noun = level.lower() if level.lower() in _LEVEL_NOUNS else "region"
    one, many = _NOUNS.get(frozenset(rows.kind), (noun, f"{noun}s"))
    return one, "states (with DC)" if many == "states" and "District of Columbia" in set(rows.region) else many
