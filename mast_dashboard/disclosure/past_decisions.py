"""What rules would have decided week by week, each time on the figures of that day."""

from contextlib import suppress
from datetime import date, timedelta
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from mast_core.situation.agency_level import in_force
from mast_dashboard.analysis.inputs import Inputs
from mast_dashboard.analysis.weekly import Weeks, three_diseases
from mast_dashboard.disclosure.agency_level import AgencyLevel, Condition
from mast_dashboard.disclosure.policy import RestrictedError
from mast_dashboard.disclosure.report import Report
from mast_dashboard.errors import USER_ERRORS

# A week goes by the decision that stood on its fourth day, and so for most of it.
MIDWEEK = timedelta(days=3)


class Decisions(NamedTuple):
    """`is_on` is by week and region: 1, 0, or NaN until the rule can be judged. `is_revised` is by week.

    `lacks_release` marks a week with no release, or with one that lacks the region.
    """

    is_on: pd.DataFrame
    is_revised: pd.Series
    lacks_release: pd.DataFrame


def has_three_diseases(report: Report) -> bool:
    return bool(three_diseases(report._result.archive))


def final_weeks(report: Report, signal: Condition) -> pd.DataFrame:
    """By week and region, as the figures now stand."""
    _require_exact(report, [signal])
    return signal.weeks(report, signal.inputs(report)).values


def decisions(report: Report, rules: list[AgencyLevel], weeks: pd.DatetimeIndex) -> list[Decisions]:
    _require_exact(report, [one for rule in rules for one in rule.conditions])

    readers = cache(lambda measure: measure.inputs_by_day(report))

    @cache
    def known(measure: Condition, day: date) -> tuple[Weeks, bool]:
        inputs = readers(measure)(day)
        return measure.weeks(report, inputs, is_replay=True), all(map(_is_as_published, inputs))

    def decided(rule: AgencyLevel) -> Decisions:
        # Rules that differ only in their figures share what they read.
        measures = [Condition(on=one.on and 1, signal=one.signal, excluded=one.excluded) for one in rule.conditions]
        parts = [part for one in measures for part in one.parts(report)]
        releases = {day for archive, name in parts for day in archive.vintages(name)}
        # Before any vintage there are only the revised figures, and one pass over them serves every week.
        revised = _states(rule, report, [one.weeks(report, one.inputs(report)) for one in measures])
        lag = max(archive.lag(name) for archive, name in parts)
        states = revised.reindex(weeks - MIDWEEK - lag, method="ffill").to_numpy(copy=True)
        is_revised, lacks_release = np.ones(len(weeks), bool), np.zeros(states.shape, bool)
        for row, day in enumerate((weeks - MIDWEEK).date):
            if day < min(releases, default=date.max):
                continue
            states[row] = np.nan
            # A signal may not have begun.
            with suppress(*USER_ERRORS):
                figures, are_published = zip(*(known(one, day) for one in measures), strict=True)
                states[row], is_revised[row] = _states(rule, report, list(figures)).iloc[-1], not all(are_published)
            is_pause = not is_revised[row] and releases.isdisjoint(day - timedelta(n) for n in range(7))
            lacks_release[row] = np.isnan(states[row]) | is_pause
        is_on = pd.DataFrame(states, weeks, report.regions).ffill()
        return Decisions(is_on, pd.Series(is_revised, weeks), pd.DataFrame(lacks_release, weeks, report.regions))

    return list(map(decided, rules))


def _states(rule: AgencyLevel, report: Report, weeks: list[Weeks]) -> pd.DataFrame:
    met, has_begun = rule.met(report, weeks)
    return pd.DataFrame(np.where(has_begun, in_force(met.to_numpy(), rule.weeks_below), np.nan), met.index, met.columns)


def _is_as_published(inputs: Inputs) -> bool:
    """Where a day's release is not at hand, later figures are cut at that day."""
    published = inputs.published
    return bool(published) and published[max(published)].values.index[-1] >= inputs.signals[0].values.index[-1]


def _require_exact(report: Report, conditions: list[Condition]) -> None:
    parts = (part for one in conditions for part in one.reports(report))
    if report.policy.hide_under and (report.hides_counts or any(part.hides_counts for part in parts)):
        raise RestrictedError("This link hides small counts, and trying levels would give one away.")
