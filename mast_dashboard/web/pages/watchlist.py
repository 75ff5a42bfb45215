"""What needs attention this week, over every condition, place and group?"""

from typing import Any, NamedTuple
from urllib.parse import quote

import numpy as np
from dash import dcc, html

from data_sources import Dataset
from mast_dashboard.charts.drawings import curve_picture
from mast_dashboard.disclosure import Note
from mast_dashboard.text import words
from mast_dashboard.text.annotation_words import VERDICTS, signature
from mast_dashboard.text.caveats import Caveat, data_caveats
from mast_dashboard.text.credits import credit
from mast_dashboard.watchlist import entry_words
from mast_dashboard.watchlist.entries import Entry, Watchlist
from mast_dashboard.web.components.controls import page_control
from mast_dashboard.web.components.sections import Box, Filled, block, card_block, row_box
from mast_dashboard.web.components.tables import table
from mast_dashboard.web.components.text import caption, card_head, csv_button, heading, unseen
from mast_dashboard.web.page import PROMPT, Margins, WebPage
from mast_dashboard.web.page_context import PageContext
from mast_dashboard.workload import Effort

MOST_ALARMS, MOST_NEAR = 100, 30
HEADINGS = ["Condition and place", "Standing", "Latest week", "Expected", "Last half year", "The team's last note"]
CHOICES = {"pin": ("Pin", "Pinned"), "any_case": ("Any case is news", "Any case is news"), "mute": ("Mute", "Muted")}


class Listed(NamedTuple):
    context: PageContext
    watchlist: Watchlist
    dataset: Dataset


def page() -> WebPage:
    allowance = Filled(
        caption(None, id="watchlist-allowance"),
        children=lambda shown: entry_words.allowance(shown.watchlist, shown.context.view.false_alarms),
    )
    control = Filled(
        html.Div(page_control("watchlist", "false_alarms"), id="watchlist-budget"),
        hidden=lambda shown: shown.context.data.fixes_settings(shown.context.settings),
    )
    sections = [
        block("watchlist-answer", _answer),
        row_box(control, allowance, align="end"),
        card_block("watchlist-alarms", _alarms),
        block("watchlist-near", _near),
        Box(
            html.Summary("Pin or mute conditions"),
            block("watchlist-choices", _choices),
            kind=html.Details,
            className="card",
        ),
    ]
    return WebPage("watchlist", "/watchlist", _load, _margins, sections, effort=Effort.SCAN)


def _load(context: PageContext) -> Listed:
    scope = context.scope_in_view
    return Listed(context, scope.watchlist, context.data.as_of(context.settings.as_of))


def _margins(shown: Listed) -> Margins:
    context, watchlist, dataset = shown
    scanned = [name for name in watchlist.scan.signals if name in dataset.signals]
    caveats = [*data_caveats(dataset, context.settings, scanned), *context.caveats]
    if context.data.fixes_settings(context.settings):
        caveats.append(Caveat("note", "Small counts are hidden.", "This link lists the alarms, with no figures."))
    elif complete_to := context.data.complete_to(context.settings):
        caveats.append(
            Caveat(
                "note",
                "",
                f"Reports after {words.day(complete_to)} are still coming in, so the latest week may be low.",
            )
        )
    return Margins("Watchlist", caveats, [credit(dataset, next(iter(dataset.signals.values()))), PROMPT])


def _answer(shown: Listed) -> list[Any]:
    watchlist, view = shown.watchlist, shown.context.view
    what = words.counted(len(watchlist.scan.signals), "condition" if shown.context.data.conditions else "signal")
    where = (
        f", for {words.listing(places, 4)}" if (places := view.region or ([view.state] if view.state else [])) else ""
    )
    subject = f"{what} in {shown.dataset.provenance.title}{where}, data to {words.day(watchlist.scan.last_date)}"
    listed = {one.signal for one in watchlist.entries}
    quiet = [name for name in (*watchlist.pinned, *watchlist.any_case) if name not in listed]
    sentences = [
        f"Nothing to report for {words.listing(dict.fromkeys(quiet))}." if quiet else "",
        f"Muted, and not scanned: {words.listing(watchlist.muted)}." if watchlist.muted else "",
    ]
    return heading(subject, entry_words.headline(watchlist), sentences)


def _alarms(shown: Listed) -> list[Any]:
    entries = [one for one in shown.watchlist.entries if one.alarms]
    head = card_head(
        "Alarms, the strongest evidence first", csv_button(shown.context.links.csv("watchlist"), "the watchlist")
    )
    return [head, *_table(shown, "Alarms", entries, MOST_ALARMS)] if entries else [head, html.P("None.")]


def _near(shown: Listed) -> html.Details | None:
    if not (entries := [one for one in shown.watchlist.entries if not one.alarms]):
        return None
    title = html.Summary(f"Near an alarm ({len(entries):,})")
    return html.Details([title, *_table(shown, "Near an alarm", entries, MOST_NEAR)], className="card")


def _table(shown: Listed, label: str, entries: list[Entry], most: int) -> list[Any]:
    notes = shown.context.scope.notes
    columns = len(HEADINGS) - (not shown.context.scope.workspace)
    rows = (_row(shown, entry, notes)[:columns] for entry in entries[:most])
    more = [caption(f"The CSV has the other {len(entries) - most:,}.")] if len(entries) > most else []
    return [table(label, HEADINGS[:columns], rows), *more]


def _row(shown: Listed, entry: Entry, notes: list[Note]) -> list[Any]:
    context, watchlist, dataset = shown
    lead, near, signal = entry.lead, watchlist.scan.last_date, dataset.signals[entry.signal]
    series: dict[str, Any] = {"signal": entry.signal, "group": lead.group, "exclude": None}
    if context.data.levels:
        series |= {"level": lead.level, "region": None}
    if context.view.false_alarms and not context.data.fixes_settings(context.settings):
        series["risk"] = words.risk(watchlist.scan.risk)
    name = f"{signal.label}: {entry_words.place(lead)}"
    about = html.Small(entry_words.spread(entry, near))
    standing = [
        html.Span(entry.standing.capitalize(), className=f"tag {entry.standing}"),
        html.Small(f"since {words.short_day(entry.since, near)}" if entry.since else ""),
        html.Small("pinned" if entry.signal in watchlist.pinned else ""),
    ]
    places = {one.region for one in entry.members}
    note = next((one for one in notes if one.subject.signal == entry.signal and one.region in places), None)
    has_curve = isinstance(lead.curve, np.ndarray)
    return [
        [dcc.Link(name, href=context.links.region(lead.region, **series)), about],
        standing,
        [words.figure(lead.latest, signal) if has_curve else "hidden", html.Small(entry_words.in_all(entry, near))],
        words.small_mean(lead.expected) if signal.unit == "count" else words.figure(lead.expected, signal),
        html.Img(src=f"data:image/svg+xml,{quote(curve_picture(lead.curve, lead.expected))}", alt="")
        if has_curve
        else "",
        [html.Strong(f"{VERDICTS[note.verdict]}. "), note.reason, html.Small(signature(note))] if note else "",
    ]


def _choices(shown: Listed) -> list[Any]:
    context, watchlist, dataset = shown
    if context.data.fixes_settings(context.settings):
        return [html.P("This link keeps to the workspace's own choices.")]
    chosen = {"pin": watchlist.pinned, "any_case": watchlist.any_case, "mute": watchlist.muted}

    def toggle(choice: str, name: str) -> dcc.Link:
        is_on = name in chosen[choice]
        # Muting undoes the other two, and they undo it.
        changes = {
            one: [kept for kept in names if kept != name]
            for one, names in chosen.items()
            if (one == "mute") != (choice == "mute") or one == choice
        }
        changes[choice] += [] if is_on else [name]
        label: list[Any] = [f"✓ {CHOICES[choice][1]}" if is_on else CHOICES[choice][0], unseen(f": {name}")]
        return dcc.Link(
            label,
            href=context.links.here(**changes),
            scrollToTop=False,
            className="button small" + (" primary" if is_on else ""),
        )

    names = sorted({*watchlist.scan.signals, *watchlist.muted} & dataset.signals.keys(), key=str.casefold)
    rows = ([name, *(toggle(choice, name) for choice in CHOICES)] for name in names)
    kept = (
        "“Save these settings” keeps them, for its alerts too." if context.scope.may_edit else "A workspace keeps them."
    )
    headings = ["Condition", *(unseen(label) for label, _ in CHOICES.values())]
    return [caption(f"These choices are part of the page's address. {kept}"), table("Conditions", headings, rows)]
