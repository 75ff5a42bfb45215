"""How does it work, and what does a lower risk cost in delay?"""

from contextlib import suppress

from mast_core.scenarios import SCENARIOS
from mast_dashboard.analysis import example as simulated
from mast_dashboard.analysis.errors import USER_ERRORS
from mast_dashboard.analysis.experiments import experiments, extrapolation_errors
from mast_dashboard.figures.method import example_figure, operating_figure
from mast_dashboard.present.caveats import Caveat, data_caveats
from mast_dashboard.present.formats import csv_link
from mast_dashboard.present.templates import render_blocks
from mast_dashboard.web.page import Chart, Content, Page, Slot
from mast_dashboard.web.visit import Visit


def show(visit: Visit) -> Content:
    view, asked = visit.request.view, visit.request.settings
    settings = simulated.live_settings(asked)
    example = simulated.example(view, settings)
    found = experiments(view.scenario_alpha, view.scenario_sigma, view.extrapolation == "shown")
    errors = extrapolation_errors(found)
    html = render_blocks(
        "pages/method.html",
        links=visit.plain_links,
        view=view,
        asked=asked,
        settings=settings,
        simulated=simulated,
        example=example,
        typical=simulated.typical_delays(view.example_growth, view.example_noise, settings.make_detector()),
        experiments=found,
        errors=errors,
        errors_link=csv_link(errors.assign(alpha=view.scenario_alpha, sigma=view.scenario_sigma)),
    )
    figures = {f"scenario{one.scenario}": operating_figure(one) for one in found}
    return Content(
        "The method", html, figures | {"example": example_figure(example, settings)}, caveats=_data_caveats(visit)
    )


def _data_caveats(visit: Visit) -> tuple[Caveat, ...]:
    """About the data chosen in the sidebar, which this page can do without."""
    with suppress(*USER_ERRORS):
        return tuple(data_caveats(visit.archive.as_of(visit.settings.as_of), visit.settings))
    return ()


_BLOCKS: tuple[Slot | Chart, ...] = (
    Slot("answer"),
    Chart("example"),
    Slot("additions"),
    Slot("experiments"),
    *(Chart(f"scenario{scenario}") for scenario in SCENARIOS),
    Slot("errors"),
)
PAGE = Page("method", "Method", _BLOCKS, show)
