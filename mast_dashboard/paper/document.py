"""Both of the paper's figures, in one HTML file that carries Plotly inside it."""

import plotly.graph_objects as go
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from data_sources import Archive
from mast_dashboard.analysis.analyse import analyse, by_size
from mast_dashboard.analysis.result import Result
from mast_dashboard.charts.compare import statistics_figure
from mast_dashboard.charts.timespan import shown_span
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


def paper_result(archive: Archive) -> Result:
    """The paper's settings, whatever the site's defaults. Data that begin after its last day are taken whole."""
    paper, dataset = parse(PAPER_VIEW).settings, archive.as_of(None)
    signal = next(iter(dataset.signals.values()))
    first = signal.values.index[0].date()
    end = paper.end if paper.end and first <= paper.end else None
    return analyse(
        archive, Settings(method=paper.method, risk=paper.risk, end=end), by_size(dataset, signal)[: len(PAPER_STATES)]
    )


def paper_figures(result: Result) -> str:
    view, regions = parse(PAPER_VIEW).view, list(result.inputs.regions)
    found = experiments(view.scenario_alpha, view.scenario_sigma)
    figures = {f"scenario{one.scenario}": operating_figure(one) for one in found}
    figures["statistics"] = go.Figure(statistics_figure(result, regions, view, shown_span(result, view)))
    return render(
        "paper.html",
        plotly=Markup(get_plotlyjs()),
        figures={name: figure.to_dict() for name, figure in figures.items()},
        prose=method_words,
        view=view,
        experiments=found,
        errors=extrapolation_errors(found),
        result=result,
        subject=signal_label(result),
        caveats=caveats(result),
        regions=regions,
        alarms={row.region: row for row in result.alarms.itertuples()},
    ).lstrip()
