"""What was tested, and the answer in one line: the measure, its direction and its level."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from data_sources.dataset import FILE
from mast_dashboard.analysis.result import Result
from mast_dashboard.present import words
from mast_dashboard.present.labels import ACTIVITIES, STANDINGS, shown_as

_NOUNS = {
    frozenset({"state"}): ("state", "states"),
    frozenset({"state", "territory"}): ("state or territory", "states and territories"),
    frozenset({"county"}): ("county", "counties"),
    frozenset({"hsa"}): ("area", "areas"),
    frozenset({"country"}): ("country", "countries"),
}
# A file's column may be called anything, and these have a known plural.
_LEVEL_NOUNS = ("district", "coalition", "province", "hospital", "site")
_DIRECTIONS = {
    "growing": "are rising",
    "watch": "are on watch",
    "rising": "are rising, with no alarm yet,",
    "levelling-off": "may be levelling off",
    "past-peak": "look past their peak",
    "declining": "are falling",
    "level": "show no clear trend",
    "very-low": "are very low",
}


def signal_label(result: Result) -> str:
    """It begins with a capital. A column's heading alone would not say whose figures these are."""
    label, source = " with ".join(signal.label for signal in result.inputs.signals), result.dataset.provenance
    return words.capitalised(label) + _of_group(result) + (f" in {source.title}" if source.id == FILE else "")


def measure(result: Result) -> str:
    """A plural name for what was tested. A file's column may be called anything."""
    signal = result.signal
    is_plural = result.dataset.provenance.id != FILE or (signal.label.isalpha() and signal.label.endswith("s"))
    return (signal.measure or (signal.label if is_plural else f"figures for “{signal.label}”")) + _of_group(result)


def _of_group(result: Result) -> str:
    return f" ({group})" if (group := result.dataset.provenance.group) else ""


def region_headline(row: Any, result: Result) -> str:
    shown = shown_as(row)
    if shown == "cannot-tell":
        return f"Cannot tell for {row.region} where {measure(result)} are heading"
    level = _level(shown, pd.Series([row.activity_level]))
    return f"{words.capitalised(measure(result))} {_DIRECTIONS[shown]} in {row.region}{level}"


def overall_headline(rows: pd.DataFrame, result: Result, state: str | None) -> str:
    """Of rows with their `shown`. Growth leads unless more regions fall or level off; then the commonest story does."""
    if len(rows) == 1:
        return region_headline(rows.iloc[0], result)
    (one, many), where = _nouns(rows, result.dataset.provenance.level), f" in {state}" if state else ""
    counts = rows.shown.value_counts().reindex(_DIRECTIONS, fill_value=0).to_dict()
    if not any(counts.values()):
        return f"Cannot tell for any {one}{where} where {measure(result)} are heading"
    stories = {kind: [kind] for kind in _DIRECTIONS}
    if counts["declining"]:
        stories["declining"] = ["past-peak", "declining"]
    growing = counts["growing"]
    leads = growing and growing >= max(counts["past-peak"] + counts["declining"], counts["levelling-off"])
    story = "growing" if leads else max(stories, key=lambda kind: sum(counts[one] for one in stories[kind]))
    told = rows[rows.shown.isin(stories[story])]
    every = "both" if len(rows) == 2 else f"all {len(rows):,}"
    share = every if len(told) == len(rows) else f"{len(told):,} of {len(rows):,}"
    also = f", but rising in {growing:,}" if growing and story != "growing" else ""
    # A calm headline must not pass over a wave that has not been seen to peak.
    if not growing and story in ("very-low", "level") and (cresting := counts["levelling-off"]):
        also = f", but may be levelling off after a rise in {cresting:,}"
    level = _level(story, told.activity_level)
    return f"{words.capitalised(measure(result))} {_DIRECTIONS[story]} in {share} {many}{where}{level}{also}"


def state_headline(state: str, shown: Mapping[str, str]) -> str:
    """From each disease's key in STANDINGS, the most pressing first."""
    clauses: list[str] = []
    for key in STANDINGS:
        if diseases := [disease for disease, own in shown.items() if own == key]:
            direction = _DIRECTIONS.get(key, "cannot be judged").removesuffix(",")
            clauses.append(f"{words.listing(diseases)} admissions {direction}")
    return f"{state}: {'; '.join(clauses)}"


def _level(shown: str, levels: pd.Series) -> str:
    """The level of them all, or of most, or else the range of the middle half."""
    names = [label.lower() for label in ACTIVITIES.values()]
    places = levels.dropna().map(list(ACTIVITIES).index).astype(int)
    if shown == "very-low" or len(places) <= len(levels) / 2:
        return ""
    commonest = places.mode().max()
    share = (places == commonest).sum() / len(levels)
    low, high = places.quantile(0.25, interpolation="lower"), places.quantile(0.75, interpolation="higher")
    if share > 0.5 or low == high:
        low = high = commonest
    level = f"a {names[low]} level" if low == high else f"{names[low]} to {names[high]} levels"
    mostly = "" if places.between(low, high).sum() == len(levels) else "mostly "
    return f", {mostly}{'from' if shown in ('growing', 'rising') and high < 2 else 'at'} {level}"


def _nouns(rows: pd.DataFrame, level: str) -> tuple[str, str]:
    noun = level.lower() if level.lower() in _LEVEL_NOUNS else "region"
    one, many = _NOUNS.get(frozenset(rows.kind), (noun, f"{noun}s"))
    return one, "states (with DC)" if many == "states" and "District of Columbia" in set(rows.region) else many
