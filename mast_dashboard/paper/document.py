"""Both of the paper's figures, in one HTML file that carries Plotly inside it."""

import plotly.graph_objects as go
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from mast_dashboard.charts.compare import statistics_figure
from mast_dashboard.charts.timespan import shown_span
from mast_dashboard.disclosure import Catalogue, Report
from mast_dashboard.paper import method_words
from mast_dashboard.paper.charts import operating_figure
from mast_dashboard.paper.experiments import experiments, extrapolation_errors
from mast_dashboard.query.request import parse
from mast_dashboard.query.settings import Settings
from mast_dashboard.text.caveats import caveats
from mast_dashboard.text.headlines import signal_label
from mast_dashboard.text.links import PAPER_STATES, PAPER_VIEW
from mast_dashboard.text.templates import render

PAPER_SOURCE = PAPER_VIEW["source"][0]


def paper_report(data: Catalogue) -> Report:
    """The paper's settings, whatever the site's defaults. Data that begin after its last day are taken whole."""
    paper, first = parse(PAPER_VIEW).settings, next(iter(data.dataset.signals.values())).values.index[0].date()
    settings = Settings(
        method=paper.method, risk=paper.risk, end=paper.end if paper.end and first <= paper.end else None
    )
    return data.report(settings, data.by_size(settings)[: len(PAPER_STATES)])


def paper_figures(report: Report) -> str:
    view, regions = parse(PAPER_VIEW).view, list(report.regions)
    trials = experiments(view.scenario_alpha, view.scenario_sigma)
    figures = {f"scenario{one.scenario}": operating_figure(one) for one in trials}
    figures["statistics"] = go.Figure(statistics_figure(report, regions, view, shown_span(report, view)))
    return render(
        "paper.html",
        plotly=Markup(get_plotlyjs()),
        figures={name: figure.to_dict() for name, figure in figures.items()},
        prose=method_words,
        view=view,
        experiments=trials,
        errors=extrapolation_errors(trials),
        report=report,
        subject=signal_label(report),
        caveats=caveats(report),
        regions=regions,
        alarms={row.region: row for row in report.alarms.itertuples()},
    ).lstrip()
