"""COVID, flu and RSV side by side, with ED visits beside admissions."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from dash import dcc, html

from data_sources import InputError
from data_sources.registry import SOURCES
from mast_core.situation import Category
from mast_dashboard.charts.maps import map_figure, status_map
from mast_dashboard.config import DOWNLOAD_TIMEOUT
from mast_dashboard.disclosure import Report
from mast_dashboard.query.request import LIVE
from mast_dashboard.query.settings import View
from mast_dashboard.state_report.panels import Panel, panel_links, panels, shown_level
from mast_dashboard.text import words
from mast_dashboard.text.caveats import Caveat, further_caveats, shared_caveats
from mast_dashboard.text.columns import Cell, Column, standing_cell
from mast_dashboard.text.credits import credit, picture_caption
from mast_dashboard.text.headlines import measure
from mast_dashboard.text.labels import ACTIVITIES, CHOOSE_A_STATE
from mast_dashboard.text.links import Links
from mast_dashboard.text.rows import in_scope
from mast_dashboard.text.summary import Summary
from mast_dashboard.web.components.chart import Chart, Drawing, activity_key
from mast_dashboard.web.components.sections import Box, Filled, block, card_box
from mast_dashboard.web.components.tables import column_defs, grid, row_data
from mast_dashboard.web.components.text import caption, card_head, csv_button, heading
from mast_dashboard.web.page import Margins, WebPage
from mast_dashboard.web.page_context import TIMEOUT_BEFORE_DEMO, PageContext


class Panels(NamedTuple):
    """`links` are those of each report that could be had. `chosen` are the regions asked for."""

    context: PageContext
    panels: list[Panel]
    links: dict[Report, Links]
    view: View
    chosen: list[str]

    def diseases(self, place: int) -> dict[Report, str]:
        """The reports on the first signal or the second, each with its disease's name."""
        signals = list(dict.fromkeys(one.signal for one in self.panels))[place : place + 1]
        return {one.report: SOURCES[one.source].disease for one in self.panels if one.report and one.signal in signals}


def page() -> WebPage:
    # A row for each signal, and a column for each disease.
    keys = sorted(
        ((source.id, signal) for source in LIVE for signal in source.levels["state"].signals), key=lambda key: key[1]
    )
    sections = [
        block("side-answer", _answer),
        Box(*(Chart("side-{}-{}".format(*key), partial(_map, key), is_map=True) for key in keys), className="panels"),
        activity_key(),
        card_box(
            block("side-table-head", _table_head),
            Filled(grid("signals", "There are no figures."), columnDefs=_columns, rowData=_rows),
            id="side-table",
            shown_if=lambda shown: shown.links,
        ),
    ]
    return WebPage("side-by-side", "/side-by-side", _load, _margins, sections)


def _load(context: PageContext) -> Panels:
    asked = context.scope.public_request
    level = shown_level(asked)
    every = panels(asked, TIMEOUT_BEFORE_DEMO if level == "state" else DOWNLOAD_TIMEOUT)
    view, chosen = View(state=None if level == "state" else asked.view.state), _chosen(asked.view.region, every)
    links = {
        panel.report: panel_links(context.plain_links, panel, level, region=chosen, state=view.state)
        for panel in every
        if panel.report
    }
    return Panels(context, every, links, view, chosen)


def _margins(shown: Panels) -> Margins:
    scope, notes = shown.context.scope, _failures(shown.panels)
    source = SOURCES.get(scope.request.origin.source or "")
    if scope.request.origin.upload or scope.shows_exports or (source and source not in LIVE):
        notes.append(Caveat("note", "CDC's data.", "This page always shows them, whatever is chosen on the others."))
    credits = {one.dataset.provenance.id: credit(one.dataset, one.signal) for one in reversed(shown.links)}
    first, visits = shown.diseases(0), shown.diseases(1)
    notes += shared_caveats(first, shown.view, annotations=scope.annotations)
    notes += further_caveats(visits, first, "Emergency visits:", shown.view, scope.annotations)
    return Margins("Side by side", notes, list(reversed(credits.values())))


def _answer(shown: Panels) -> list[Any]:
    asked = shown.context.scope.public_request
    subject = f"CDC's weekly figures, each tested on its own at R = {words.risk(asked.settings.risk)}"
    has_no_map = shown_level(asked) != "state" and not shown.view.state
    rising = {
        name + _behind(report, shown): Summary(report, shown.view).counts[Category.GROWING]
        for report, name in shown.diseases(0).items()
    }
    is_states, headline = shown_level(asked) == "state", "There are no figures to compare"
    what, nouns = (
        ("admissions", ("state or territory", "states and territories"))
        if is_states
        else ("emergency visits", ("area", "areas"))
    )
    if ranked := sorted(rising.items(), key=lambda one: -one[1]):
        (name, most), *rest = ranked
        where = words.counted(most, *nouns) if most else f"no {nouns[0]}"
        first = f"{words.capitalised(name)} {what} are rising in {where}"
        headline = words.listing([first, *(f"{name} in {count or 'none'}" for name, count in rest)])
    return heading(subject, headline, [CHOOSE_A_STATE if has_no_map else ""])


def _behind(report: Report, shown: Panels) -> str:
    newest = max(one.last_date for one in shown.links)
    return f" (to {words.short_day(report.last_date, newest)})" if report.last_date < newest else ""


def _failures(every: list[Panel]) -> list[Caveat]:
    """Once for each cause: a source that cannot be had fails all its signals alike."""
    signals: dict[tuple[str, str], list[str]] = {}
    for panel in every:
        if panel.error:
            signals.setdefault((panel.source, str(panel.error)), []).append(panel.signal)
    return [
        Caveat("warning", f"{source}, {words.listing(names)}:", cause) for (source, cause), names in signals.items()
    ]


def _chosen(wanted: Sequence[str], every: list[Panel]) -> list[str]:
    """Those that these data have. The rest were chosen for other data."""
    names = set()
    for report in (panel.report for panel in every if panel.report):
        for text in wanted:
            with suppress(InputError):
                names.update(report.dataset.find([text]))
    return sorted(names)


def _map(key: tuple[str, str], shown: Panels) -> Drawing | None:
    if not (report := next((one.report for one in shown.panels if (one.source, one.signal) == key), None)):
        return None
    summary, links = Summary(report, shown.view), shown.links[report]
    drawn = status_map(report, summary.rows)
    since = f"newly growing: {len(summary.newly_growing) or 'none'}"
    head = [
        html.H2(dcc.Link(words.capitalised(measure(report)), href=links.to(""))),
        caption(f"To {words.day(report.last_date)}; {since}."),
    ]
    figure = drawn and map_figure(drawn, report, links.root, links.region, is_small=True)
    return Drawing(figure, head, summary.headline, picture_caption(report))


def _table_head(shown: Panels) -> html.Div:
    download = csv_button(shown.context.plain_links.csv("side-by-side", region=shown.chosen), "this table")
    return card_head("Region by region", download)


def _columns(shown: Panels) -> list[dict[str, Any]]:
    titles = (words.capitalised(measure(report)) + _behind(report, shown) for report in shown.links)
    return column_defs(
        [Column("region", "Region", 118), *(Column(f"signal{place}", title, 126) for place, title in enumerate(titles))]
    )


def _rows(shown: Panels) -> list[dict[str, Any]]:
    rows, urgency = {name: {"region": Cell(name)} for name in shown.chosen}, defaultdict[str, float](float)
    for place, (report, links) in enumerate(shown.links.items()):
        for row in in_scope(report.calls, report, shown.view).itertuples():
            if row.region in shown.chosen or not shown.chosen:
                cell, urgency[row.region] = standing_cell(row, report), urgency[row.region] + row.call.urgency
                level = f"{ACTIVITIES[row.call.activity]} activity" if row.call.activity else cell.note
                cells = rows.setdefault(row.region, {"region": Cell(row.region)})
                cells[f"signal{place}"] = cell._replace(note=level, href=links.region(row.region))
    return row_data(rows[name] for name in sorted(rows, key=lambda name: (-urgency[name], name)))
