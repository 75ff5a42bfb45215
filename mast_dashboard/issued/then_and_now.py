"""An issued report's calls beside today's for the same weeks, with the cause of each change.

The calls are made again in three steps: on today's figures, then with today's settings, then with today's exclusions.
A change is put down to each step at which the call moves.
"""

from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum
from itertools import pairwise
from typing import NamedTuple

import pandas as pd

from data_sources import InputError
from mast_core.situation import Category
from mast_dashboard.disclosure import RestrictedError
from mast_dashboard.issued import issuing
from mast_dashboard.issued.frozen import FrozenCall, FrozenRegion, FrozenReport, data_query, frozen
from mast_dashboard.query.settings import Settings
from mast_dashboard.query.values import EVERY_REGION, Exclusion
from mast_dashboard.text import words
from mast_dashboard.text.caveats import exclusion, setting_changes
from mast_dashboard.workspaces import issued_store
from mast_dashboard.workspaces.issued_store import NotIssuedError
from mast_dashboard.workspaces.records import Copy, Issued
from mast_dashboard.workspaces.scope import Scope

# A region that today's figures lack.
GONE = FrozenRegion(
    call=FrozenCall(category=Category.CANNOT_TELL, activity=None, alarm=None), latest=words.DASH, digest=""
)


class Cause(StrEnum):
    FIGURES = "revised-figures"
    LATER = "later-reports"
    SETTING = "setting"
    EXCLUSION = "exclusion"
    RELEASE = "release"


class Pair(NamedTuple):
    """One region's call. `causes` has each with its particulars, and is empty if the call is the same."""

    report: FrozenReport
    region: str
    code: str | None
    then: FrozenRegion
    now: FrozenRegion
    causes: dict[Cause, str]


@dataclass(frozen=True)
class ThenAndNow:
    issued: Issued
    copy: Copy
    pairs: list[Pair]

    @property
    def changed(self) -> list[Pair]:
        return [one for one in self.pairs if one.causes]

    @property
    def table(self) -> pd.DataFrame:
        rows = [
            {"report": self.issued.number, "region": one.region, **one.report.subject._asdict()}
            | {"date": one.report.last_date}
            | {
                f"{name}_{when}": value
                for when, side in (("then", one.then), ("now", one.now))
                for name, value in (*side.call, ("latest", side.latest))
            }
            | {"cause": " ".join(one.causes) or None, "why": " ".join(one.causes.values()) or None, "code": one.code}
            for one in self.pairs
        ]
        table = pd.DataFrame(rows).replace("", None)
        return table.astype(dict.fromkeys(("date", "alarm_then", "alarm_now"), "datetime64[us]"))


def compared(scope: Scope) -> ThenAndNow:
    """Of the report that the view names, or else the newest; in the copy that is this visitor's."""
    if not (workspace := scope.workspace):
        raise RestrictedError("Reports are issued in a workspace. Name one.")
    issued = issuing.numbered(issued_store.reports(workspace.edit_key), scope.request.view.report)
    if not (copy := issuing.copy_for(scope, issued)):
        raise NotIssuedError
    pairs = [pair for report in issuing.calls_of(copy) for pair in _pairs(report, scope)]
    return ThenAndNow(issued, copy, sorted(pairs, key=lambda pair: not pair.causes))


def _pairs(then: FrozenReport, scope: Scope) -> list[Pair]:
    assert scope.workspace
    reader = replace(scope, given={"workspace": [scope.key], **data_query(then.subject)})
    if reader.data.fixes_settings(reader.settings):
        raise RestrictedError("This link hides small counts, and the calls under other settings would give one away.")
    today = Scope.of_draft(scope.workspace, **data_query(then.subject))
    regions = [name for name in then.regions if name in today.data.dataset.regions]
    saved = Scope.of_draft(scope.workspace).request.settings.signal
    current = today.settings.changed(signal=saved if saved[:1] == then.settings.signal[:1] else then.settings.signal)

    def again(settings: Settings, excluded: tuple[Exclusion, ...]) -> FrozenReport:
        settings = settings.changed(exclude=tuple(today.data.exclusions_here(excluded)))
        if not regions or (settings.start or date.min) > then.last_date:
            return then.changed(regions={}, digest="", settings=settings)
        report = today.data.report(settings, regions)
        if report.signal.values.index[-1].date() < then.last_date:
            raise InputError(
                f"There is nothing to compare it with: the report is of figures to {words.day(then.last_date)}, "
                f"and today's end on {words.day(report.signal.values.index[-1])}."
            )
        if report.last_date > then.last_date:
            report = today.data.report(settings.changed(end=then.last_date), regions)
        return frozen(report, settings)

    old = then.settings.exclude
    steps = [then, again(then.settings, old), again(current, old), again(current, current.exclude)]
    codes = {name: place.fips or place.code for name, place in today.data.dataset.regions.items()}
    return [
        Pair(then, name, codes.get(name), was, steps[-1].regions.get(name, GONE), _causes(name, steps))
        for name, was in then.regions.items()
    ]


def _causes(region: str, steps: list[FrozenReport]) -> dict[Cause, str]:
    whole = [dict(one.regions.get(region, GONE).call) for one in steps]
    # A part of the call that one step moves, and a later one moves back, has not changed.
    calls = [[one[part] for part in one if whole[0][part] != whole[-1][part]] for one in whole]
    then, revised, _, now = steps
    by_figures, by_setting, by_exclusion = (before != after for before, after in pairwise(calls))
    causes = {}
    if by_figures and then.digest == revised.digest:
        causes[Cause.RELEASE] = "On the same figures and settings, this release of MAST makes another call."
    elif by_figures and then.regions[region].digest == revised.regions.get(region, GONE).digest:
        causes[Cause.LATER] = (
            "Later reports: its figures are the same, but more is known of how complete they were, and of others."
        )
    elif by_figures:
        causes[Cause.FIGURES] = _of_figures(then.regions[region], revised.regions.get(region, GONE))
    if by_setting:
        causes[Cause.SETTING] = f"A setting: {'; '.join(setting_changes(then.settings, now.settings))}."
    if by_exclusion:
        causes[Cause.EXCLUSION] = _of_exclusions(region, then.settings.exclude, now.settings.exclude)
    return causes


def _of_figures(then: FrozenRegion, now: FrozenRegion) -> str:
    if now is GONE:
        return "Revised figures: the data no longer have this region."
    if then.latest == now.latest:
        return "Revised figures, in earlier weeks."
    return f"Revised figures: the latest week went from {then.latest} to {now.latest}."


def _of_exclusions(region: str, then: tuple[Exclusion, ...], now: tuple[Exclusion, ...]) -> str:
    """Another region's is not named: this reader may not see it."""
    changes = [
        f"{exclusion(one)} {'is now' if one in now else 'is no longer'} excluded"
        for one in dict.fromkeys([*then, *now])
        if (one in then) != (one in now) and one.region in (region, EVERY_REGION)
    ]
    return (
        f"An exclusion: {'; '.join(changes)}."
        if changes
        else "An exclusion in another region, which the call draws on."
    )
