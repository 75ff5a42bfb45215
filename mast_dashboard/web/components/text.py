"""Headings, cards, badges, links and the banner."""

from collections.abc import Iterable, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html
from dash.development.base_component import Component

from mast_core.situation import Activity, Category
from mast_dashboard.text.caveats import Caveat
from mast_dashboard.text.labels import CATEGORIES, glyph_class
from mast_dashboard.text.reading_words import for_page

# In words.
LONGEST_NOTE, LONGEST_NOTES = 20, 32


def aria(**attributes: Any) -> dict[str, Any]:
    return {f"aria-{name}": value for name, value in attributes.items()}


def heading(subject: str, headline: str, sentences: Iterable[Any] = (), *tools: Any) -> list[Component]:
    """`tools` stand beside the subject."""
    eyebrow = html.P(subject, className="eyebrow")
    above = html.Div([eyebrow, actions(*tools, gap=6, my=0)], className="headed") if tools else eyebrow
    return [above, html.H1(headline, tabIndex=-1), *map(lead, filter(None, sentences))]


def lead(text: Any, **more: Any) -> html.P:
    return html.P(text, className="lead", **more)


def caption(text: Any, **more: Any) -> html.P:
    return html.P(text, className="caption", **more)


def unseen(text: str) -> html.Span:
    """For a screen reader alone."""
    return html.Span(text, className="unseen")


def card(*children: Any, className: str = "card", **more: Any) -> html.Section:
    return html.Section(list(children), className=className, **more)


def progress_card(title: str, text: str, ways: dict[str, str]) -> html.Section:
    """In the place of a page that is not ready."""
    bar = dmc.Progress(value=100, animated=True, size="sm", my="sm", **aria(label="Working"))
    links = actions(*(link_button(label, href) for label, href in ways.items()))
    return card(html.H1(title), bar, html.P(text), links, className="card progress")


def card_head(title: str, *tools: Component) -> html.Div:
    return html.Div([html.H2(title), *tools], className="card-head")


def actions(*children: Any, **more: Any) -> dmc.Group:
    return dmc.Group(list(children), **{"gap": "sm", "my": "sm"} | more)


def fold(title: Any, *children: Any, className: str = "fold", **more: Any) -> html.Details:
    """What a reader sees only on opening it."""
    return html.Details([html.Summary(title), *children], className=className, **more)


def badge(standing: Category, text: str = "", activity: Activity | None = None) -> html.Span:
    about = CATEGORIES[standing]
    glyph = html.Span(about.glyph, className=glyph_class(standing, activity), **aria(hidden="true"))
    return html.Span([glyph, text or about.label], className="badge")


def link_button(label: Any, href: str, primary: bool = False, **more: Any) -> dcc.Link:
    return dcc.Link(label, href=href, className="button primary" if primary else "button", **more)


def file_button(label: Any, href: str, primary: bool = False, download: str | None = None) -> html.A:
    """To a file, which opens in a new tab unless it has a name to `download` as; "" leaves that to the server."""
    way: Any = {"target": "_blank", "rel": "noopener"} if download is None else {"download": download}
    return html.A(label, href=href, className="button primary" if primary else "button", **way)


def csv_button(href: str, what: str, name: str = "") -> html.A:
    return html.A(["CSV", unseen(f" of {what}")], href=href, download=name, className="button small")


def points(items: dict[str, str]) -> html.Ul:
    return html.Ul([html.Li([html.Strong(title), f" {text}"]) for title, text in items.items()], className="points")


def banner(caveats: Sequence[Caveat]) -> html.Div | None:
    """Every caveat in one box. Warnings are given in full, and long notes by their titles until they are opened."""

    def line(caveat: Caveat) -> html.P:
        return html.P([html.Strong(caveat.title), f" {for_page(caveat.text)}"])

    warnings, notes = ([one for one in dict.fromkeys(caveats) if one.level == level] for level in ("warning", "note"))
    lines: list[Any] = list(map(line, notes))
    lengths = [len(for_page(one.text).split()) for one in notes]
    if sum(lengths) > LONGEST_NOTES or max(lengths, default=0) > LONGEST_NOTE:
        titles = dict.fromkeys(one.title.rstrip(":.") or "About these data" for one in notes)
        lines = [fold(" · ".join(titles), *lines)]
    level = "warning" if warnings else "note"
    return html.Div([*map(line, warnings), *lines], className=f"caveat {level}", role="note") if caveats else None
