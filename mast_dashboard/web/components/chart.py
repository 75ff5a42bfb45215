"""Every graph is made here, so that none offers to send its data elsewhere, or asks another host for a map."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import dash
from dash import ClientsideFunction, Dash, Input, Output, State, dcc, html

from mast_dashboard.charts import style
from mast_dashboard.charts.maps import SHADES, shaded
from mast_dashboard.text.labels import ACTIVITIES, SHADING
from mast_dashboard.web.components.sections import Box, Values

PICTURE_WIDTH, MAP_HEIGHT = 1200, 800


class Drawing(NamedTuple):
    """`head` stands above it on the page; `title` and `lines` head its picture."""

    figure: style.Figure | None
    head: Any
    title: str
    lines: Sequence[str]


class Chart(Box):
    """A card with a head and a graph, hidden unless `draw` gives a figure.

    In one that `is_linked`, a point's `customdata` is the address that it leads to.
    """

    def __init__(
        self,
        id: str,
        draw: Callable[[Any], Drawing | None],
        tools: Any = None,
        foot: Any = None,
        is_map: bool = False,
        is_linked: bool = False,
    ) -> None:
        self.id, self.draw, self.is_map, self.is_linked = id, draw, is_map, is_linked or is_map
        picture = {
            "filename": f"mast-{id}",
            "width": PICTURE_WIDTH,
            "scale": 2,
            "height": MAP_HEIGHT if is_map else None,
        }
        config: Any = {
            "displaylogo": False,
            "showSendToCloud": False,
            "displayModeBar": True,
            "modeBarButtons": [["toImage"] if is_map else ["toImage", "resetScale2d"]],
            "toImageButtonOptions": picture,
            "topojsonURL": dash.get_asset_url("maps/"),
            "scrollZoom": False,
        }
        graph = html.Div(
            dcc.Graph(id=id, config=config, responsive=True), className="plot map-plot" if is_map else "plot"
        )
        head = html.Div(id=f"{id}-head")
        super().__init__(head, tools, graph, foot, kind=html.Section, id=f"{id}-card", className="card", hidden=True)
        self.drawn = [
            Output(f"{id}-card", "hidden"),
            Output(id, "figure"),
            Output(id, "style"),
            Output(f"{id}-head", "children"),
        ]

    @property
    def outputs(self) -> list[Output]:
        return [*self.drawn, *super().outputs]

    def values(self, subject: Any) -> Values:
        figure, head, title, lines = self.draw(subject) or Drawing(None, None, "", [])
        if figure is None:
            return {self.drawn[0]: True}
        if self.is_map:
            lines = [*lines[:-1], f"{lines[-1]} · {SHADING}"]
        size = {} if self.is_map else {"height": figure["layout"]["height"] + style.CAPTION_HEIGHT}
        drawn = (False, style.captioned(figure, title, lines), size, head)
        return dict(zip(self.drawn, drawn, strict=True)) | super().values(subject)

    def register(self, app: Dash) -> None:
        super().register(app)
        if self.is_linked:
            app.clientside_callback(
                "(click) => click?.points[0].customdata || dash_clientside.no_update",
                Output("go", "href", allow_duplicate=True),
                Input(self.id, "clickData"),
                prevent_initial_call=True,
            )


class Multiples(Chart):
    """Small multiples, which the browser lays out again for a phone."""

    def register(self, app: Dash) -> None:
        super().register(app)
        app.clientside_callback(
            ClientsideFunction("multiples", "fit"),
            [Output(self.id, name, allow_duplicate=True) for name in ("figure", "style")],
            Input(self.id, "figure"),
            State(self.id, "style"),
            prevent_initial_call=True,
        )


def activity_key() -> html.P:
    """What a map's shades mean, shown in grey."""
    swatches = [
        html.Span(
            [html.Span(className="glyph", style={"background": shaded(style.MUTED, SHADES[level])}), label],
            className="badge",
        )
        for level, label in ACTIVITIES.items()
    ]
    return html.P(["Activity:", *swatches], className="caption legend")
