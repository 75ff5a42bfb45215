"""COVID, flu and RSV side by side, with ED visits beside admissions."""

from dataclasses import dataclass, field
from typing import Any

from data_sources.regions import find_state
from mast_dashboard.analysis.side_by_side import Panel, panels
from mast_dashboard.figures.maps import Map, status_map
from mast_dashboard.present.caveats import Caveat, caveats
from mast_dashboard.present.links import DATA_BOUND, Links, merged
from mast_dashboard.present.summary import Summary, picture_caption, signal_label
from mast_dashboard.present.templates import render_blocks
from mast_dashboard.web.page import Content, Page, Slot
from mast_dashboard.web.visit import PATIENCE_BEFORE_DEMO, Visit


@dataclass(frozen=True, eq=False)
class Card:
    source: str
    key: str
    title: str
    links: Links
    problem: str = ""
    caption: str = ""
    summary: Summary | None = None
    map: Map | None = None
    rows: dict[str, Any] = field(default_factory=dict)


def show(visit: Visit) -> Content:
    settings, view = visit.request.settings, visit.request.view
    found = panels(settings, PATIENCE_BEFORE_DEMO)
    cards = [_card(panel, visit) for panel in found]
    columns = [card for card in cards if card.summary]
    chosen = {state.name for state in map(find_state, view.region) if state}
    html = render_blocks(
        "pages/side_by_side.html",
        settings=settings,
        links=Links(visit.root, merged(visit.query, region=sorted(chosen))),
        cards=sorted(cards, key=lambda card: card.key.removeprefix(card.source)),
        columns=columns,
        regions=sorted(chosen or {name for card in columns for name in card.rows}),
    )
    return Content("Side by side", html, caveats=_shared_caveats(columns))


def _card(panel: Panel, visit: Visit) -> Card:
    key = f"{panel.source}-{panel.signal}"
    links = Links(
        visit.root, merged(visit.query, **dict.fromkeys(DATA_BOUND) | {"source": panel.source, "signal": panel.signal})
    )
    if panel.result is None:
        return Card(panel.source, key, f"{panel.source}: {panel.signal}", links, str(panel.error))
    summary, label = Summary(panel.result, visit.request.view), signal_label(panel.result)
    rows = {row.region: row for row in panel.result.status.itertuples()}
    drawn = status_map(panel.result, summary.rows, None, key)
    return Card(panel.source, key, label, links, "", picture_caption(panel.result), summary, drawn, rows)


def _shared_caveats(cards: list[Card]) -> tuple[Caveat, ...]:
    """Each caveat once, naming its sources unless it holds for them all."""
    sources: dict[Caveat, dict[str, None]] = {}
    for card in cards:
        for caveat in caveats(card.summary.result) if card.summary else ():
            sources.setdefault(caveat, {})[card.source] = None
    everyone = len({card.source for card in cards})
    return tuple(
        caveat if len(own) == everyone else caveat._replace(text=f"({', '.join(own)}) {caveat.text}")
        for caveat, own in sources.items()
    )


PAGE = Page("side-by-side", "Side by side", (Slot("answer"), Slot("table")), show)
