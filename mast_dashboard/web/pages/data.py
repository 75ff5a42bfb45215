"""What is loaded, how fresh is it, and can I bring my own?"""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

import pandas as pd

from data_sources import Dataset, Signal, files, uploads
from data_sources.registry import source_rows
from mast_dashboard.analysis.errors import USER_ERRORS
from mast_dashboard.figures.preview import MOST_REGIONS, preview_figure
from mast_dashboard.present.caveats import Caveat, data_caveats, why_simulated
from mast_dashboard.present.formats import csv_link
from mast_dashboard.present.links import DATA_BOUND, PASSING
from mast_dashboard.present.reading_words import CONTROLS
from mast_dashboard.present.templates import render_blocks
from mast_dashboard.web.page import Chart, Content, Page, Slot
from mast_dashboard.web.visit import Visit

# A file has its own regions and dates, so no choice among another data set's is carried to it, or from it.
_FILE_BOUND = (*DATA_BOUND, *PASSING, "region", "as_of")


@dataclass(frozen=True)
class Loaded:
    dataset: Dataset
    signal: Signal
    upload: uploads.Upload | None
    caveats: tuple[Caveat, ...]

    @property
    def signals_link(self) -> str:
        signals = self.dataset.signals.values()
        rows = [(one.name, one.cadence, one.values.shape[1], *one.values.index[[0, -1]]) for one in signals]
        return csv_link(pd.DataFrame(rows, columns=["signal", "cadence", "regions", "first_date", "last_date"]))


def show(visit: Visit) -> Content:
    """This page is the way out of trouble with the data, so it is shown even when they cannot be."""
    try:
        loaded, problem = _loaded(visit), ""
    except USER_ERRORS as error:
        loaded, problem = None, str(error)
    links = visit.plain_links
    is_published = "published" in visit.query.get("method", ())
    html = render_blocks(
        "pages/data.html",
        links=links,
        loaded=loaded,
        problem=problem,
        realtime={"method": None, "risk": None} if is_published else {},
        leaving=dict.fromkeys(_FILE_BOUND) if "upload" in visit.query else {},
        incomplete_days=visit.settings.incomplete_days if loaded else 0,
        most_regions=MOST_REGIONS,
        sources=[_with_dates(row) for row in source_rows()],
    ) | render_blocks(
        "pages/data_upload.html",
        root=visit.root,
        enabled=uploads.enabled(),
        hours=uploads.lifetime().total_seconds() / 3600,
        limits=files,
        controls=CONTROLS,
        file_bound=_FILE_BOUND,
    )
    figure = preview_figure(loaded.signal) if loaded and loaded.upload else None
    return Content("Data", html, {"preview": figure}, caveats=loaded.caveats if loaded else ())


def _loaded(visit: Visit) -> Loaded:
    settings, id = visit.settings, visit.request.origin.upload
    dataset = visit.archive.as_of(settings.as_of)
    signal = next(dataset.signals[name] for name in (*settings.signal, *dataset.signals) if name in dataset.signals)
    found = data_caveats(dataset, settings, [signal.name])
    if visit.why_demo:
        found.insert(1, why_simulated(visit.why_demo))
    return Loaded(dataset, signal, uploads.load(id) if id else None, tuple(found))


def _with_dates(row: dict[str, Any]) -> dict[str, Any]:
    return row | {
        "last_date": row["last_date"] and date.fromisoformat(row["last_date"]),
        "fetched_at": row["fetched_at"] and datetime.fromisoformat(row["fetched_at"]),
    }


PAGE = Page("data", "Data", (Slot("loaded"), Chart("preview"), Slot("upload"), Slot("sources")), show)
