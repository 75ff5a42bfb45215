"""The Atom feed: an entry per week of data, as that week stood when it was published."""

import re
import uuid
from calendar import SATURDAY
from dataclasses import dataclass, replace
from datetime import date, timedelta

import pandas as pd

from mast_dashboard.caching import MOST_CELLS, memoised
from mast_dashboard.disclosure import Catalogue, Report
from mast_dashboard.query.saved_view import contracted
from mast_dashboard.query.settings import Origin, Settings, View
from mast_dashboard.text import words
from mast_dashboard.text.caveats import REPLAY, Caveat, caveats, unusual_settings
from mast_dashboard.text.headlines import signal_label
from mast_dashboard.text.links import Links, search
from mast_dashboard.text.rows import call_rows, chosen_state
from mast_dashboard.text.summary import Summary
from mast_dashboard.text.templates import render

MOST_WEEKS = 8
_IDENTITY = {*Origin.model_fields, *Settings.model_fields, "region", "state"} - {"as_of"}
_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


@dataclass(frozen=True, eq=False)
class Entry:
    week: date
    published: date
    summary: Summary
    chosen: pd.DataFrame
    caveats: list[Caveat]


# Feed readers ask again and again. A feed says how old its data are today.
@memoised(128, lambda data, settings, view, links: (data.identity, settings, view, repr(links), date.today()))
def cached_feed(data: Catalogue, settings: Settings, view: View, links: Links) -> str:
    return feed(data.report(settings), view, links)


def feed(report: Report, view: View, links: Links) -> str:
    """An entry's id is made of the site, the view and its week, so a revision never announces a week twice."""
    # How a table is sorted or filtered, or a chart drawn, is no part of a feed.
    view = View(region=view.region, state=view.state)
    query, saved = ({name: one[name] for name in one if name in _IDENTITY} for one in (links.query, links.saved))
    links = replace(links, query=query, saved=saved)
    weeks = min(MOST_WEEKS, max(MOST_CELLS // report.cells, 1))
    entries = [_entry(report, view, week, published) for week, published in _weeks(report)[:weeks]]
    places = report.dataset.find(view.region) or list(filter(None, [chosen_state(report.dataset, view)]))
    identity = links.root + search(dict(sorted(contracted(query, saved).items())))
    document = render(
        "feed.xml",
        id=uuid.uuid5(uuid.NAMESPACE_URL, identity),
        title=signal_label(report) + (f" in {words.listing(places)}" if places else ""),
        rights=report.dataset.provenance.credit,
        updated=entries[0].published if entries else report.last_date,
        links=links,
        entries=entries,
    )
    return _NOT_XML.sub(" ", str(document)).lstrip()


def _weeks(report: Report) -> list[tuple[date, date]]:
    """Each week's last day, and the day whose figures its entry shows; newest first."""
    signal = report.signal
    left_out = timedelta(report.settings.incomplete_days)
    weeks: dict[date, date] = {}
    for day in report.vintages:
        dates = report.dates_in(day)
        weeks |= {week.date(): day for week in dates[dates <= dates[-1] - left_out][-1:]}
    if (lag := report.lag) or not weeks:
        # A part week would be announced once, and its later days never.
        tested = (day.date() for day in report.statistic.index if day >= signal.values.index[0])
        ends = (day for day in tested if signal.cadence == "weekly" or day.weekday() == SATURDAY)
        # As many whole reports later as are left out.
        wait = lag + timedelta(-(-left_out.days // signal.step_days) * signal.step_days)
        weeks = {day: day + wait for day in ends}
    first = report.settings.start or date.min
    return sorted((pair for pair in weeks.items() if first <= pair[0] <= report.last_date), reverse=True)


def _entry(report: Report, view: View, week: date, published: date) -> Entry:
    then = report.of_regions(view.region).as_of(published)
    chosen = call_rows(then, view) if view.region else then.calls.iloc[:0]
    warnings = [caveat for caveat in unusual_settings(then.settings) + caveats(then, view) if caveat.title != REPLAY]
    return Entry(week, published, Summary(then, view, chosen_only=True), chosen, warnings)
