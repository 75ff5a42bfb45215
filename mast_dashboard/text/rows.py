"""The tables that the command, the API and the download links give, by name."""

from collections.abc import Callable
from contextlib import suppress

import pandas as pd

from data_sources import Dataset, InputError
from data_sources.regions import find_state
from mast_core.situation import Activity, Category
from mast_dashboard.analysis.analyse import reanalyse
from mast_dashboard.analysis.changes import changes
from mast_dashboard.analysis.forecast import weeks_ahead
from mast_dashboard.analysis.relatives import parents_calls, wider_levels
from mast_dashboard.analysis.result import Result
from mast_dashboard.analysis.status import standing, status_table
from mast_dashboard.disclosure.region import RegionDetail
from mast_dashboard.errors import NoAreasError, SettingError
from mast_dashboard.query.settings import View
from mast_dashboard.state_report.panels import Panel
from mast_dashboard.track_record.backtest import Backtest, backtest
from mast_dashboard.track_record.replay import replay_vintages, replayed_status
from mast_dashboard.track_record.scores import false_alarms, missed_waves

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


def narrowed(result: Result, view: View) -> Result:
    """To the chosen regions, or else to those of the chosen state."""
    state = chosen_state(result.dataset, view)
    within = [name for name, place in result.dataset.regions.items() if state and place.state == state]
    return reanalyse(result, view.region or within)


def in_scope(table: pd.DataFrame, result: Result, view: View) -> pd.DataFrame:
    """The rows of the chosen state's counties or areas, if there is one."""
    if state := chosen_state(result.dataset, view):
        return table[
            table.region.isin([name for name, place in result.dataset.regions.items() if place.state == state])
        ]
    return table


def call_rows(result: Result, view: View) -> pd.DataFrame:
    table = in_scope(result.calls, result, view)
    if view.region:
        table = table[table.region.isin(result.dataset.find(view.region))]
    if view.show != "all":
        table = table[table.category.map(standing) == view.show]
    if view.search:
        wanted, members = view.search.casefold(), result.dataset.members
        found = [area for area, own in members.items() if any(wanted in one.name.casefold() for one in own)]
        with suppress(InputError):
            found += result.dataset.find([view.search])
        table = table[table.region.str.casefold().str.contains(wanted, regex=False) | table.region.isin(found)]
    if wider_levels(result):
        parents = parents_calls(result, [row.region for row in table.itertuples() if row.call.obstacle])
        table = table.assign(parent=table.region.map(parents.region), parent_call=table.region.map(parents.call))
    return sorted_calls(table, view.sort) if view.sort else table


def status_rows(result: Result, view: View) -> pd.DataFrame:
    return status_table(call_rows(result, view))


def sorted_calls(table: pd.DataFrame, sort: str) -> pd.DataFrame:
    """By a column of `status`, or `-column` for the reverse. Totals lead; among equals, the newest alarm does."""
    table = table.sort_values(["since", "latest", "region"], ascending=[False, False, True])
    column, status = sort.removeprefix("-"), status_table(table)
    if column not in status:
        raise SettingError(f"sort should be one of {', '.join(status.columns)}, not {sort[:80]!r}.")
    key = table.category if column == "standing" else status[column]
    if column in _ORDERS:
        key = key.map({value: place for place, value in enumerate(_ORDERS[column])})
    table = table.loc[key.sort_values(ascending=sort == column, kind="stable").index]
    return table.iloc[(table.kind != "total").argsort(kind="stable")]


def side_by_side_table(found: list[Panel], view: View) -> pd.DataFrame:
    """The panels' status tables, one under another. Any error is raised: a part must not pass for the whole."""
    tables = []
    for panel in found:
        if panel.error:
            raise panel.error
        if panel.result:
            status = status_rows(panel.result, View(region=view.region, state=view.state))
            tables.append(status.assign(source=panel.source, signal=panel.signal))
    table = pd.concat(tables, ignore_index=True)
    # These two were released as the columns after `kind`, and newer ones go last.
    for name in ("signal", "source"):
        table.insert(table.columns.get_loc("kind") + 1, name, table.pop(name))
    return table


def backtest_rows(found: Backtest) -> pd.DataFrame:
    """`risk` is the one asked of MAST; a rival has a `cutoff` and a rule for re-arming instead."""
    rows = []
    for contender in found.contenders:
        is_rival = contender.rearm_days is not None
        settings = [*zip(contender.settings, contender.scores, strict=True), *filter(None, [contender.stock])]
        for place, (setting, score) in enumerate(settings):
            low, high = score.risk_interval
            rows.append(
                {"method": contender.id, "risk": None if is_rival else setting, "cutoff": setting if is_rival else None}
                | {"rearm_days": contender.rearm_days, "stock": place == len(contender.scores)}
                | score.row()
                | {"realised_low": float(f"{low:.3g}"), "realised_high": float(f"{high:.3g}")}
            )
    return pd.DataFrame(rows).astype({"rearm_days": "Int64"})


def comparison_rows(found: Backtest) -> pd.DataFrame:
    """Each method at a realised risk equal to R, soonest first."""
    rows = [
        (one.id, one.name, one.description, found.risk, point.delay, point.caught)
        for one in found.contenders
        for point in [one.at(found.risk)]
    ]
    table = pd.DataFrame(rows, columns=["method", "name", "description", "realised_risk", "mean_delay", "caught"])
    return table.sort_values("mean_delay", kind="stable")


def _revisions(result: Result) -> pd.DataFrame:
    if (found := replay_vintages(result)) is None:
        raise SettingError("These data have no earlier vintages to replay.")
    return found.revisions.table


def _by_risk(result: Result) -> pd.DataFrame:
    if len(result.inputs.regions) != 1:
        raise SettingError("Name one region.")
    return RegionDetail.of(result, result.inputs.regions[0]).by_risk()


TABLES: dict[str, Callable[[Result, View], pd.DataFrame]] = {
    "alarms": lambda result, view: in_scope(result.alarms, result, view),
    "status": status_rows,
    "changes": lambda result, view: in_scope(changes(result).table, result, view),
    "notes": lambda result, view: in_scope(result.notes, result, view),
    "backtest": lambda result, view: backtest_rows(backtest(narrowed(result, view))),
    "comparison": lambda result, view: comparison_rows(backtest(narrowed(result, view))),
    "false-alarms": lambda result, view: false_alarms(narrowed(result, view)),
    "missed-waves": lambda result, view: missed_waves(narrowed(result, view)),
    "revisions": lambda result, view: _revisions(narrowed(result, view)),
    "by-risk": lambda result, _: _by_risk(result),
    "replay": lambda result, view: in_scope(replayed_status(narrowed(result, view), view.weeks), result, view),
    "forecast": lambda result, _: weeks_ahead(result).rows(result.inputs.regions),
}
