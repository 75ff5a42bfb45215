"""Every table that a route or a command gives. To add one, add it here and run `make docs`."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from data_sources.registry import source_rows
from mast_dashboard.disclosure import RegionDetail, Report, weeks_ahead
from mast_dashboard.errors import SettingError
from mast_dashboard.issued.then_and_now import compared
from mast_dashboard.rehearsal.account import vintage_notes
from mast_dashboard.season.account import season_table
from mast_dashboard.state_report.panels import panels, side_by_side_table
from mast_dashboard.tables import columns
from mast_dashboard.tables.columns import Described
from mast_dashboard.tables.series import series_rows
from mast_dashboard.text.annotation_words import level_columns
from mast_dashboard.text.forecast_words import forecast_warnings
from mast_dashboard.text.rows import codes_of, in_scope, narrowed, status_rows
from mast_dashboard.track_record.backtest import backtest, backtest_rows, comparison_rows
from mast_dashboard.track_record.replay import replay_vintages, replayed_status
from mast_dashboard.track_record.scores import false_alarms, missed_waves
from mast_dashboard.watchlist.entry_words import allowance
from mast_dashboard.workload import Effort
from mast_dashboard.workspaces.accounts.visitor import visitor
from mast_dashboard.workspaces.scope import Scope

# What a shared site answers with at once.
MOST_SERIES_ROWS = 400_000

Build = Callable[[Scope], pd.DataFrame]


@dataclass(frozen=True)
class ApiTable:
    """It has a row for each `row`, with the columns of the table that it `extends` and then its own.

    One with no `effort` does not test the data that the query names; `takes_settings` says that it tests others.
    `notes` are what a reader must be told beside it.
    """

    name: str
    row: str
    summary: str
    columns: tuple[Described, ...]
    build: Build
    effort: Effort | None = Effort.STATUS
    takes_settings: bool = True
    extends: str = ""
    command: str = ""
    notes: Callable[[Scope], list[str]] = lambda _: []

    @property
    def every_column(self) -> tuple[Described, ...]:
        own = (*TABLES[self.extends].columns, *self.columns) if self.extends else self.columns
        return (*own, columns.CODE) if self._has_regions else own

    @property
    def _has_regions(self) -> bool:
        return bool(self.extends) or any("region" in one.schemas for one in self.columns)

    def rows(self, scope: Scope) -> pd.DataFrame:
        """With each region's code, for joining to a map."""
        rows = self.build(scope)
        if self._has_regions and "code" not in rows:
            rows = rows.assign(code=codes_of(rows.region, scope.data.dataset.regions))
        # A file of these rows travels without its page's warning.
        return rows.assign(simulated=True) if self.effort and scope.data.dataset.provenance.simulated else rows


def _by_region(rows: Callable[[Report], pd.DataFrame]) -> Build:
    return lambda scope: in_scope(rows(scope.chosen), scope.chosen, scope.request.view)


def _scored(rows: Callable[[Report], pd.DataFrame]) -> Build:
    """The regions in view are scored together."""
    return lambda scope: rows(narrowed(scope.chosen, scope.request.view))


def _status(scope: Scope) -> pd.DataFrame:
    rows = status_rows(scope.chosen, scope.request.view)
    return rows.assign(**level_columns(scope.annotations, scope.chosen, rows.region))


def _replay(scope: Scope) -> pd.DataFrame:
    return replayed_status(narrowed(scope.chosen, scope.request.view), scope.request.view.weeks)


def _side_by_side(scope: Scope) -> pd.DataFrame:
    return side_by_side_table(panels(scope.public_request, scope.timeout), scope.request.view)


def _series(scope: Scope) -> pd.DataFrame:
    report = narrowed(scope.chosen, scope.request.view)
    if report.cells > MOST_SERIES_ROWS and not visitor.get().is_operator:
        raise SettingError(f"That is {report.cells:,} rows. Choose regions or a state, or use `mast series`.")
    rows = series_rows(report)
    rows.insert(1, "code", codes_of(rows.region, report.dataset.regions))
    return rows


def _watchlist(scope: Scope) -> pd.DataFrame:
    """Its regions are of several levels."""
    rows = scope.watchlist.table
    by_level = rows.region.groupby(rows.level.fillna(""))
    return rows.assign(code=by_level.transform(lambda regions: codes_of(regions, scope.data.places(regions.name))))


def _revisions(report: Report) -> pd.DataFrame:
    if (replay := replay_vintages(report)) is None:
        raise SettingError("These data have no earlier vintages to replay.")
    return replay.revisions.table


def _by_risk(scope: Scope) -> pd.DataFrame:
    if len(scope.chosen.regions) != 1:
        raise SettingError("Name one region.")
    return RegionDetail(scope.chosen).by_risk()


_TABLES = (
    ApiTable(
        "status",
        "region",
        "Where each region stands now.",
        columns.STATUS,
        _status,
    ),
    ApiTable(
        "alarms",
        "onset or end",
        "Every onset and end of growth.",
        columns.ALARMS,
        _by_region(lambda report: report.alarms),
        command="detect",
    ),
    ApiTable(
        "series",
        "region and date",
        "The figures, with their statistic and threshold.",
        columns.SERIES,
        _series,
    ),
    ApiTable(
        "changes",
        "[change since the previous release or export](dashboard.md#what-changed)",
        "What changed since last week.",
        columns.CHANGES,
        _by_region(lambda report: report.changes.table),
    ),
    ApiTable(
        "watchlist",
        "entry of [the watchlist](watchlist.md), in order of rank",
        "What needs attention, over every condition, region and group.",
        columns.WATCHLIST,
        _watchlist,
        Effort.SCAN,
        notes=lambda scope: [allowance(scope.watchlist, scope.request.view.false_alarms)],
    ),
    ApiTable(
        "season",
        "region and [season](season.md), oldest first",
        "Each season's onset, peak, total and rank, and how its alarms did.",
        columns.SEASON,
        lambda scope: season_table(narrowed(scope.chosen, scope.request.view), scope.request.view.season_week),
        Effort.RECORD,
    ),
    ApiTable(
        "replay",
        "region and vintage, or week where there are none",
        "Each week's status, as it stood on the day.",
        columns.REPLAY,
        _replay,
        Effort.REPLAY,
        extends="status",
    ),
    ApiTable(
        "side-by-side",
        "state, or with `level=hsa` area, of each CDC source and signal",
        "The status of COVID-19, flu and RSV together.",
        columns.SIDE_BY_SIDE,
        _side_by_side,
        effort=None,
        extends="status",
    ),
    ApiTable(
        "forecast",
        "region and week ahead. Where the [hub](sources.md#forecasts) has no forecast, there is none, and a note",
        "The CDC hub's ensemble forecast of admissions, with its intervals.",
        columns.FORECAST,
        lambda scope: weeks_ahead(scope.chosen).rows(scope.chosen.regions),
        notes=lambda scope: forecast_warnings(weeks_ahead(scope.chosen)),
    ),
    ApiTable(
        "notes",
        "report of the first signal that was [not taken at face value](realtime.md#1-reports)",
        "The reports that were spread, set aside or read as gaps. These are not a workspace's notes.",
        columns.NOTES,
        _by_region(lambda report: report.notes),
    ),
    ApiTable(
        "by-risk",
        "of several risks, for one `region`",
        "How one region's alarm moves with R.",
        columns.BY_RISK,
        _by_risk,
    ),
    ApiTable(
        "backtest",
        "method and setting. [The record](record.md#definitions) defines the scores",
        "The record of each method and setting, scored in hindsight.",
        columns.BACKTEST,
        _scored(lambda report: backtest_rows(backtest(report))),
        Effort.RECORD,
    ),
    ApiTable(
        "comparison",
        "method, the soonest first",
        "Each method's delay, at a realised risk equal to R.",
        columns.COMPARISON,
        _scored(lambda report: comparison_rows(backtest(report))),
        Effort.RECORD,
    ),
    ApiTable(
        "false-alarms",
        "onset on a quiet day",
        "The alarms that hindsight finds false.",
        columns.FALSE_ALARMS,
        _scored(false_alarms),
    ),
    ApiTable(
        "missed-waves",
        "wave with no onset",
        "The waves that raised no alarm.",
        columns.MISSED_WAVES,
        _scored(missed_waves),
    ),
    ApiTable(
        "revisions",
        "alarm raised on the day. It needs vintages",
        "What revisions did to each alarm.",
        columns.REVISIONS,
        _scored(_revisions),
        Effort.RECORD,
    ),
    ApiTable(
        "rehearsal",
        "region, [candidate rule](rehearsal.md) and season",
        "How each candidate rule for the agency's level would have done in past seasons.",
        columns.REHEARSAL,
        lambda scope: scope.rehearsal.table,
        Effort.RECORD,
        notes=lambda scope: vintage_notes(scope.rehearsal),
    ),
    ApiTable(
        "then-and-now",
        "call of a workspace's [issued report](issued.md#then-and-now), those that have changed first",
        "An issued report's calls beside today's for the same weeks, and why each has changed.",
        columns.THEN_AND_NOW,
        lambda scope: compared(scope).table,
        effort=None,
    ),
    ApiTable(
        "sources",
        "source, from the cache alone",
        "The public sources, and how fresh their cached copies are.",
        columns.SOURCES,
        lambda _: pd.DataFrame(source_rows()),
        effort=None,
        takes_settings=False,
    ),
)
TABLES = {table.name: table for table in _TABLES}
