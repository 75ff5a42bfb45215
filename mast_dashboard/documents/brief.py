"""The brief: one HTML file that needs no script and no other file."""

from dataclasses import dataclass
from datetime import date

import pandas as pd
from markupsafe import Markup

from data_sources.regions import POPULATION_CREDIT
from mast_core.situation import Activity, Alarm, Category, Flag
from mast_dashboard.charts.drawings import map_drawing, region_drawing
from mast_dashboard.charts.maps import status_map
from mast_dashboard.config import agency
from mast_dashboard.disclosure import NO_ANNOTATIONS, AgencyLevel, Annotations, RegionDetail, Report, has
from mast_dashboard.query.settings import CONTROLS, View
from mast_dashboard.query.values import EVERY_REGION
from mast_dashboard.text import explanation, words
from mast_dashboard.text.annotation_words import level_history, level_sentence, recent_notes, with_level_on
from mast_dashboard.text.caveats import caveats, exclusion, unusual_settings, why_excluded
from mast_dashboard.text.columns import status_columns
from mast_dashboard.text.cover import NO_COVER, Cover
from mast_dashboard.text.credits import settings_lines
from mast_dashboard.text.headlines import region_headline
from mast_dashboard.text.rows import ATTENTION, call_rows, chosen_state, sorted_calls
from mast_dashboard.text.summary import Summary
from mast_dashboard.text.templates import render
from mast_dashboard.track_record.record_words import REVISED, record_sentences
from mast_dashboard.track_record.scores import record_of

# Enough for every state; thousands of counties would make a book.
MOST_REGIONS = 60


@dataclass(frozen=True)
class RegionPanel:
    standing: Category
    activity: Activity | None
    headline: str
    reasons: list[str]
    warnings: list[str]
    drawing: Markup


def brief(report: Report, view: View, annotations: Annotations = NO_ANNOTATIONS, cover: Cover = NO_COVER) -> str:
    """Given regions, it is about them alone, with one line on the rest."""
    chosen = report.dataset.find(view.region)
    elsewhere = Summary(report, view).headline if chosen and len(report.regions) > len(chosen) else ""
    record = [] if report.hides_counts else [*record_sentences(record_of(report)), REVISED]
    others = [one for one in report.excluded if chosen and one.region not in (EVERY_REGION, *chosen)]
    excluded_elsewhere = "; ".join(
        exclusion(one) + why_excluded(annotations.saved_as(one, report), report.settings.as_of) for one in others
    )
    report = report.of_regions(chosen)
    summary = Summary(report, view, chosen_only=True)
    charted, charts_title = (chosen, "In detail") if chosen else (summary.newly_growing, "Newly growing regions")
    if not charted:
        growing = summary.rows[summary.rows.category.isin([Category.GROWING, Category.ABOVE_USUAL])]
        charted, charts_title = list(growing.nlargest(4, "latest").region), "Under an alarm, with the highest figures"
    untold = summary.rows[summary.rows.category == Category.CANNOT_TELL]
    most_charts = max(MOST_REGIONS, len(chosen))
    filters = _filters(report, view, chosen)
    rows = _rows(report, view)
    has_state_rates = (summary.rows.kind.eq("state") & summary.rows.per_100k.notna()).any()
    drawn = None if chosen else status_map(report, summary.rows)
    rule, in_view = annotations.level_for(report), summary.regions
    return render(
        "brief.html",
        view=view,
        cover=cover,
        agency=agency().name if cover.stamp else "",
        summary=summary,
        elsewhere=elsewhere,
        headline=with_level_on(summary.headline, annotations, report, regions=in_view),
        level=level_sentence(rule, report, in_view),
        notes=recent_notes(annotations, report, in_view),
        caveats=unusual_settings(report.settings) + caveats(report, view, annotations),
        map=drawn,
        map_svg=map_drawing(drawn) if drawn else "",
        charts=[_chart(RegionDetail(report.of_regions([name])), view, rule) for name in charted[:most_charts]],
        charts_title=charts_title,
        untold=untold.region.groupby([call.obstacle for call in untold.call]).agg(list).to_dict()
        if len(untold)
        else {},
        uncharted=charted[most_charts:],
        columns=status_columns(report.calls),
        rows=rows.head(MOST_REGIONS),
        more_rows=max(len(rows) - MOST_REGIONS, 0),
        record=record,
        settings=settings_lines(report.settings),
        filters=filters,
        excluded_elsewhere=excluded_elsewhere,
        population_credit=POPULATION_CREDIT if has_state_rates else "",
        today=date.today(),
    ).lstrip()


def _chart(detail: RegionDetail, view: View, rule: AgencyLevel | None) -> RegionPanel:
    row = detail.row
    reasons = [*explanation.reasons(row, detail.report), level_history(rule, detail.report, detail.name)]
    return RegionPanel(
        row.category,
        row.call.activity,
        region_headline(row, detail.report),
        reasons,
        explanation.warnings(row),
        region_drawing(detail, view, rule),
    )


def _rows(report: Report, view: View) -> pd.DataFrame:
    rows = sorted_calls(call_rows(report, view), view.sort or ATTENTION)
    is_filtered = view.region or view.search or view.show != "all"
    is_alarming = [call.alarm != Alarm.NONE and call.is_judged for call in rows.call]
    return rows if is_filtered else rows[has(rows, ~(Flag.HIDDEN | Flag.ROUNDED)) | is_alarming]


def _filters(report: Report, view: View, chosen: list[str]) -> list[str]:
    state = chosen_state(report.dataset, view)
    named = {
        f"within {state}": state,
        f"{words.listing(chosen, MOST_REGIONS)} alone": chosen,
        f"table of status “{CONTROLS['show'].choices[view.show]}”": view.show != "all",
        f"table of names containing “{view.search}”": view.search,
    }
    return [text for text, applies in named.items() if applies]
