"""The brief: one HTML file that needs no script and no other file."""

from dataclasses import dataclass
from datetime import date

import pandas as pd
from markupsafe import Markup

from data_sources.regions import POPULATION_CREDIT
from mast_core.situation import Alarm, Category, Flag
from mast_dashboard.analysis.agency_level import AgencyLevel
from mast_dashboard.analysis.analyse import reanalyse
from mast_dashboard.analysis.calls import has
from mast_dashboard.analysis.result import Result
from mast_dashboard.charts.drawings import map_drawing, region_drawing
from mast_dashboard.charts.maps import status_map
from mast_dashboard.disclosure.judgement import NO_JUDGEMENT, Judgement
from mast_dashboard.disclosure.region import RegionDetail
from mast_dashboard.query.settings import CONTROLS, Settings, View
from mast_dashboard.text import explanation, words
from mast_dashboard.text.caveats import caveats, unusual_settings
from mast_dashboard.text.columns import status_columns
from mast_dashboard.text.headlines import region_headline
from mast_dashboard.text.judgement_words import level_history, level_sentence, recent_notes
from mast_dashboard.text.rows import call_rows, chosen_state, sorted_calls
from mast_dashboard.text.summary import Summary
from mast_dashboard.text.templates import render
from mast_dashboard.track_record.record_words import REVISED, record_sentences
from mast_dashboard.track_record.scores import record_of

# Enough for every state; thousands of counties would make a book.
MOST_REGIONS = 60


@dataclass(frozen=True)
class Chart:
    standing: Category
    headline: str
    reasons: list[str]
    warnings: list[str]
    drawing: Markup


def brief(result: Result, view: View, judgement: Judgement = NO_JUDGEMENT) -> str:
    """Given regions, it is about them alone, with one line on the rest."""
    chosen = result.dataset.find(view.region)
    elsewhere = Summary(result, view).headline if chosen and len(result.inputs.regions) > len(chosen) else ""
    record = [*record_sentences(record_of(result)), REVISED]
    result = reanalyse(result, chosen)
    summary = Summary(result, view, chosen_only=True)
    charted, charts_title = (chosen, "In detail") if chosen else (summary.newly_growing, "Newly growing regions")
    if not charted:
        growing = summary.rows[summary.rows.category == Category.GROWING]
        charted, charts_title = list(growing.nlargest(4, "latest").region), "Growing, with the highest figures"
    untold = summary.rows[summary.rows.category == Category.CANNOT_TELL]
    most_charts = max(MOST_REGIONS, len(chosen))
    filters = _filters(result, view, chosen)
    rows = _rows(result, view)
    has_state_rates = (summary.rows.kind.eq("state") & summary.rows.per_100k.notna()).any()
    drawn = None if chosen else status_map(result, summary.rows)
    rule, in_view = judgement.level_for(result), summary.regions
    return render(
        "brief.html",
        view=view,
        summary=summary,
        elsewhere=elsewhere,
        level=level_sentence(rule, result, in_view),
        notes=recent_notes(judgement, result, in_view),
        caveats=unusual_settings(result.settings) + caveats(result, view),
        map=drawn,
        map_svg=map_drawing(drawn) if drawn else "",
        charts=[_chart(RegionDetail.of(result, name), view, rule) for name in charted[:most_charts]],
        charts_title=charts_title,
        untold=untold.region.groupby([call.obstacle for call in untold.call]).agg(list).to_dict()
        if len(untold)
        else {},
        uncharted=charted[most_charts:],
        columns=status_columns(result.calls),
        rows=rows.head(MOST_REGIONS),
        more_rows=max(len(rows) - MOST_REGIONS, 0),
        record=record,
        settings=settings_lines(result.settings),
        filters=filters,
        population_credit=POPULATION_CREDIT if has_state_rates else "",
        today=date.today(),
    ).lstrip()


def _chart(detail: RegionDetail, view: View, rule: AgencyLevel | None) -> Chart:
    row = detail.row
    reasons = [*explanation.reasons(row, detail.result), level_history(rule, detail.result, detail.name)]
    return Chart(
        row.category,
        region_headline(row, detail.result),
        reasons,
        explanation.warnings(row),
        region_drawing(detail, view, rule),
    )


def _rows(result: Result, view: View) -> pd.DataFrame:
    rows = sorted_calls(call_rows(result, view), view.sort or "standing")
    is_filtered = view.region or view.search or view.show != "all"
    is_alarming = [call.alarm != Alarm.NONE and not call.obstacle for call in rows.call]
    return rows if is_filtered else rows[has(rows, ~Flag.HIDDEN) | is_alarming]


def _filters(result: Result, view: View, chosen: list[str]) -> list[str]:
    state = chosen_state(result.dataset, view)
    named = {
        f"within {state}": state,
        f"{words.listing(chosen, MOST_REGIONS)} alone": chosen,
        f"table of status “{CONTROLS['show'].choices[view.show]}”": view.show != "all",
        f"table of names containing “{view.search}”": view.search,
    }
    return [text for text, applies in named.items() if applies]


def settings_lines(settings: Settings) -> list[str]:
    lines = [f"{words.false_alarms(settings.risk, stall_under=settings.stall_under)}."]
    if settings.detector == "page":
        lines.append("Page's test, in real time.")
    else:
        lines.append(
            f"MAST, in real time. {words.ignored_growth(settings.delta_low)}. {words.wave_growth(settings.delta_high)}."
        )
    if settings.pooling == "on":
        lines.append("With pooling: on weekly data, each region borrows evidence from the others.")
    window = [f"{word} {words.day(day)}" for word, day in (("from", settings.start), ("to", settings.end)) if day]
    return lines + [f"Monitored {' '.join(window)}."] * bool(window)
