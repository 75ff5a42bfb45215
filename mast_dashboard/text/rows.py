"""Which regions' rows a view shows, and in what order."""

from collections.abc import Mapping
from contextlib import suppress

import pandas as pd

from data_sources import Dataset, InputError, Region
from data_sources.regions import find_state
from mast_core.situation import Activity, Call, Category, Usual
from mast_dashboard.disclosure import (
    Report,
    parents_calls,
    standing,
    status_table,
    wider_levels,
)
from mast_dashboard.errors import NoAreasError, SettingError
from mast_dashboard.query.settings import View

ATTENTION = "attention"
_ORDERS = {"standing": Category, "activity": Activity, "activity_level": Activity}


def chosen_state(dataset: Dataset, view: View) -> str | None:
    """The state whose counties or areas are shown. It means nothing for other regions."""
    states = {region.state for region in dataset.regions.values()}
    if not view.state or states == {None}:
        return None
    state = find_state(view.state)
    if state and state.name not in states and dataset.gazetteer:
        raise NoAreasError(state.name)
    if state is None or state.name not in states:
        raise SettingError(f"These data have no counties or areas in {view.state[:80]!r}.")
    return state.name


def narrowed(report: Report, view: View) -> Report:
    """To the chosen regions, or else to those of the chosen state."""
    state = chosen_state(report.dataset, view)
    within = [name for name, place in report.dataset.regions.items() if state and place.state == state]
    return report.of_regions(view.region or within)


def codes_of(names: pd.Series, places: Mapping[str, Region]) -> pd.Series:
    """The FIPS code, or else the publisher's or the file's own."""
    return names.astype("str").map({name: place.fips or place.code for name, place in places.items()}).astype("str")


def in_scope(table: pd.DataFrame, report: Report, view: View) -> pd.DataFrame:
    """The rows of the chosen state's counties or areas, if there is one."""
    if state := chosen_state(report.dataset, view):
        return table[
            table.region.isin([name for name, place in report.dataset.regions.items() if place.state == state])
        ]
    return table


def call_rows(report: Report, view: View) -> pd.DataFrame:
    table = in_scope(report.calls, report, view)
    if view.region:
        table = table[table.region.isin(report.dataset.find(view.region))]
    if view.show != "all":
        table = table[table.call.map(lambda call: standing(call.category, bool(call.usual))) == view.show]
    if view.search:
        wanted, members = view.search.casefold(), report.dataset.members
        matches = [area for area, counties in members.items() if any(wanted in one.name.casefold() for one in counties)]
        with suppress(InputError):
            matches += report.dataset.find([view.search])
        table = table[table.region.str.casefold().str.contains(wanted, regex=False) | table.region.isin(matches)]
    if wider_levels(report):
        parents = parents_calls(report, [row.region for row in table.itertuples() if wants_parent(row.call)])
        table = table.assign(parent=table.region.map(parents.region), parent_call=table.region.map(parents.call))
    return sorted_calls(table, view.sort) if view.sort else table


def wants_parent(call: Call) -> bool:
    """A wider region can say which way things are heading, but must not dilute an excess."""
    return bool(call.obstacle) and call.usual != Usual.ABOVE


def status_rows(report: Report, view: View) -> pd.DataFrame:
    return status_table(call_rows(report, view))


def sorted_calls(table: pd.DataFrame, sort: str) -> pd.DataFrame:
    """By `ATTENTION`, a column of `status`, or `-column` for the reverse.

    Totals lead; among equals, the newest alarm does.
    """
    table = table.sort_values(["since", "latest", "region"], ascending=[False, False, True])
    column, urgency = sort.removeprefix("-"), [-call.urgency for call in table.call]
    status = pd.DataFrame({ATTENTION: urgency}, table.index) if column == ATTENTION else status_table(table)
    if column not in status:
        raise SettingError(f"sort should be one of {ATTENTION}, {', '.join(status.columns)}, not {sort[:80]!r}.")
    key = table.category if column == "standing" else status[column]
    if column in _ORDERS:
        key = key.map({value: place for place, value in enumerate(_ORDERS[column])})
    table = table.loc[key.sort_values(ascending=sort == column, kind="stable").index]
    return table.iloc[(table.kind != "total").argsort(kind="stable")]
