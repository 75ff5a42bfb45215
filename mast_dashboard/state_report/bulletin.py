"""A state's bulletin: its page as one HTML file with no script, for two sheets of paper."""

import math
from datetime import date
from itertools import chain
from textwrap import shorten

from data_sources.regions import POPULATION_CREDIT, naming_only
from mast_dashboard.charts.drawings import map_drawing
from mast_dashboard.charts.maps import status_map
from mast_dashboard.charts.seasons import seasons_drawing
from mast_dashboard.config import agency
from mast_dashboard.disclosure import NO_ANNOTATIONS, Annotations, Report
from mast_dashboard.errors import SettingError
from mast_dashboard.query.settings import Settings
from mast_dashboard.state_report import state_words
from mast_dashboard.state_report.diseases import StateDiseases
from mast_dashboard.text.annotation_words import level_sentence, recent_notes, with_level_on
from mast_dashboard.text.caveats import unusual_settings
from mast_dashboard.text.credits import settings_lines
from mast_dashboard.text.formats import printable
from mast_dashboard.text.templates import render

# What two pages have room for.
LONGEST_MESSAGE, MOST_PARAGRAPHS = 600, 3
# The type shrinks as the message and the warnings take more lines: the most lines for each size, in pixels.
PRINT_SIZES, LINE_LENGTH = ((3, 10.3), (9, 9.7), (20, 9), (math.inf, 8.5)), 110


def message_paragraphs(message: str) -> list[str]:
    """Lines past the last paragraph run on in it."""
    lines = [line for text in message.splitlines() if (line := " ".join(printable(text).split()))]
    if (length := len(" ".join(lines))) > LONGEST_MESSAGE:
        raise SettingError(f"message has {length:,} characters, and the bulletin has room for {LONGEST_MESSAGE}.")
    return list(filter(None, [*lines[: MOST_PARAGRAPHS - 1], " ".join(lines[MOST_PARAGRAPHS - 1 :])]))


def bulletin(
    together: StateDiseases, settings: Settings, message: str = "", annotations: Annotations = NO_ANNOTATIONS
) -> str:
    summary = state_words.StateSummary(together)
    maps = {one: one.areas and status_map(one.areas.report, one.areas.rows) for one in summary.diseases}
    paragraphs, caveats = message_paragraphs(message), unusual_settings(settings) + summary.caveats
    warnings = [text for one in summary.diseases for text in one.warnings]
    judged = {one: _judged(annotations, one.report) if one.report else [] for one in summary.diseases}
    texts = (
        *paragraphs,
        *warnings,
        *summary.missing,
        *chain(*judged.values()),
        *(one.title + one.text for one in (*caveats, *summary.area_caveats)),
    )
    extra = sum(math.ceil(len(text) / LINE_LENGTH) for text in texts)
    return render(
        "bulletin.html",
        agency=agency(),
        message=paragraphs,
        summary=summary,
        headline=with_level_on(
            summary.headline, annotations, *(one.report for one in judged), regions=[together.state.name]
        ),
        judged=judged,
        prose=state_words,
        caveats=caveats,
        state=together.state.name,
        naming_only=naming_only,
        print_size=next(size for most, size in PRINT_SIZES if extra <= most),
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


def _judged(annotations: Annotations, report: Report) -> list[str]:
    """The agency's level, and the newest note: there is no room for more."""
    regions = report.regions
    notes = [
        f"{one.verdict}: {shorten(one.reason, 2 * LINE_LENGTH, placeholder='…')} ({one.signature})"
        for one in recent_notes(annotations, report, regions)[:1]
    ]
    return list(filter(None, [level_sentence(annotations.level_for(report), report, regions), *notes]))
