"""A state's bulletin: its page as one HTML file with no script, for two sheets of paper."""

from datetime import date
from itertools import chain

from data_sources.regions import POPULATION_CREDIT, naming_only
from mast_dashboard.charts.drawings import map_drawing
from mast_dashboard.charts.maps import status_map
from mast_dashboard.charts.seasons import seasons_drawing
from mast_dashboard.config import agency
from mast_dashboard.query.settings import Settings
from mast_dashboard.state_report import state_words
from mast_dashboard.text.annotation_words import judgements, with_level_on
from mast_dashboard.text.caveats import Caveat, unusual_settings
from mast_dashboard.text.cover import Cover
from mast_dashboard.text.credits import settings_lines
from mast_dashboard.text.reading_words import for_page
from mast_dashboard.text.templates import render


def bulletin(summary: state_words.StateSummary, settings: Settings, cover: Cover) -> str:
    state, annotations = summary.together.state.name, summary.annotations

    def of_state(caveats: list[Caveat]) -> list[Caveat]:
        return [one._replace(text=naming_only(state, for_page(one.text))) for one in caveats]

    maps = {one: one.areas and status_map(one.areas.report, one.areas.rows) for one in summary.diseases}
    caveats, area_caveats = of_state(unusual_settings(settings) + summary.caveats), of_state(summary.area_caveats)
    judged = {one: judgements(annotations, one.report) if one.report else [] for one in summary.diseases}
    texts = (
        *(text for one in summary.diseases for text in one.warnings),
        *summary.missing,
        *chain(*judged.values()),
        *(one.title + one.text for one in (*caveats, *area_caveats)),
    )
    return render(
        "bulletin.html",
        agency=agency(),
        cover=cover,
        summary=summary,
        headline=with_level_on(summary.headline, annotations, *(one.report for one in judged), regions=[state]),
        judged=judged,
        prose=state_words,
        caveats=caveats,
        area_caveats=area_caveats,
        state=state,
        print_size=cover.print_size(texts),
        curves={
            one: seasons_drawing(one.report, one.disease.ahead)
            for one in summary.diseases
            if one.report and one.disease.ahead
        },
        maps={one: (drawn, map_drawing(drawn, font_size=26)) for one, drawn in maps.items() if drawn},
        settings=settings_lines(settings),
        population_credit=POPULATION_CREDIT,
        today=date.today(),
    ).lstrip()
