"""A state's bulletin: its page as one HTML file with no script, for two sheets of paper."""

from datetime import date

from markupsafe import Markup

from data_sources.regions import POPULATION_CREDIT
from mast_dashboard.analysis.errors import SettingError
from mast_dashboard.analysis.settings import Settings
from mast_dashboard.analysis.state import StateReport
from mast_dashboard.brief.report import settings_lines
from mast_dashboard.config import agency
from mast_dashboard.figures.drawings import map_drawing
from mast_dashboard.figures.maps import status_map
from mast_dashboard.figures.seasons import seasons_drawing
from mast_dashboard.present import state_words
from mast_dashboard.present.caveats import unusual_settings
from mast_dashboard.present.formats import printable
from mast_dashboard.present.templates import ASSETS, render

# What two pages have room for.
LONGEST_MESSAGE, MOST_PARAGRAPHS = 600, 3


def message_paragraphs(message: str) -> list[str]:
    """Lines past the last paragraph run on in it."""
    lines = [line for text in message.splitlines() if (line := " ".join(printable(text).split()))]
    if (length := len(" ".join(lines))) > LONGEST_MESSAGE:
        raise SettingError(f"message has {length:,} characters, and the bulletin has room for {LONGEST_MESSAGE}.")
    return list(filter(None, [*lines[: MOST_PARAGRAPHS - 1], " ".join(lines[MOST_PARAGRAPHS - 1 :])]))


def bulletin(report: StateReport, settings: Settings, message: str = "") -> str:
    summary = state_words.StateSummary(report)
    maps = {one: one.areas and status_map(one.areas.result, one.areas.rows) for one in summary.diseases}
    return render(
        "bulletin.html",
        css=Markup((ASSETS / "content.css").read_text("utf-8")),
        agency=agency(),
        message=message_paragraphs(message),
        summary=summary,
        prose=state_words,
        caveats=unusual_settings(settings) + summary.caveats,
        curves={
            one: seasons_drawing(one.result, one.disease.ahead)
            for one in summary.diseases
            if one.result and one.disease.ahead
        },
        maps={one: (drawn, map_drawing(drawn)) for one, drawn in maps.items() if drawn},
        settings=settings_lines(settings),
        population_credit=POPULATION_CREDIT,
        today=date.today(),
    ).lstrip()
