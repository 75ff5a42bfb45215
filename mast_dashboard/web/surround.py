"""What stands around every page and follows the view: the menu, the record beside the slider, and replay's steps."""

from contextlib import suppress
from datetime import date, timedelta

from markupsafe import Markup

from mast_dashboard.analysis.errors import USER_ERRORS
from mast_dashboard.analysis.record import record_of
from mast_dashboard.present.record_words import REVISED, pooling_sentence, record_sentences
from mast_dashboard.present.templates import render_blocks
from mast_dashboard.web.pages import ALL_PAGES
from mast_dashboard.web.visit import Visit

WEEK = timedelta(weeks=1)


def surround(visit: Visit) -> dict[str, Markup]:
    record: list[str] = []
    steps: dict[str, date | None] = {}
    nominal, pooling = False, ""
    # The page itself reports any fault.
    with suppress(*USER_ERRORS):
        steps = _steps(visit)
        nominal = visit.settings.method == "published"
        if not nominal:
            record = ["These data are simulated."] * visit.archive.provenance.simulated
            record += record_sentences(record_of(visit.result))
            pooling = pooling_sentence(visit.result) if visit.result.signal.cadence == "weekly" else ""
    return render_blocks(
        "pages/frame.html",
        links=visit.plain_links,
        pages=[(page.path, page.nav) for page in ALL_PAGES if page.nav],
        record=record,
        revised=REVISED,
        nominal=nominal,
        pooling=pooling,
        steps=steps,
    )


def _steps(visit: Visit) -> dict[str, date | None]:
    newest = visit.archive.as_of(None)
    last = newest.vintage or max(signal.values.index[-1].date() for signal in newest.signals.values())
    day = visit.settings.as_of
    if day is None:
        return {"‹ Week back": last - WEEK}
    return {"‹ Week back": day - WEEK, "Week on ›": day + WEEK if day + WEEK < last else None, "Latest": None}
