"""Every graph is made here, so that none offers to send its data elsewhere, or asks another host for a map."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import dash
from dash import Dash, Input, Output, dcc, html, no_update

from mast_dashboard.charts import style
from mast_dashboard.charts.maps import SHADES, shaded
from mast_dashboard.text.labels import ACTIVITIES, SHADING

PICTURE_WIDTH, MAP_HEIGHT = 1200, 800


@dataclass(frozen=True)
class Chart:
    """A card with a head and a graph. It is hidden until it has a figure."""

    id: str
    is_map: bool = False

    def layout(self, *tools: Any, foot: Any = None) -> html.Section:
        picture = {"filename": f"mast-{self.id}", "width": PICTURE_WIDTH, "scale": 2} | {
            "height": MAP_HEIGHT if self.is_map else None
        }
        config: Any = {
            "displaylogo": False,
            "showSendToCloud": False,
            "displayModeBar": True,
            "modeBarButtons": [["toImage"] if self.is_map else ["toImage", "resetScale2d"]],
            "toImageButtonOptions": picture,
            "topojsonURL": dash.get_asset_url("maps/"),
            "scrollZoom": False,
        }
        graph = html.Div(
            dcc.Graph(id=self.id, config=config, responsive=True), className="plot map-plot" if self.is_map else "plot"
        )
        return html.Section(
            [html.Div(id=f"{self.id}-head"), *tools, graph, foot], id=f"{self.id}-card", className="card", hidden=True
        )

    @property
    def outputs(self) -> list[str]:
        return [f"{self.id}.figure", f"{self.id}.style", f"{self.id}-head.children", f"{self.id}-card.hidden"]

    def show(self, figure: style.Figure | None, head: Any, title: str, lines: Sequence[str]) -> dict[str, Any]:
        """`title` and `lines` head its picture."""
        if figure is None:
            return {f"{self.id}-card.hidden": True}
        if self.is_map:
            lines = [*lines[:-1], f"{lines[-1]} · {SHADING}"]
        size = {} if self.is_map else {"height": figure["layout"]["height"] + style.CAPTION_HEIGHT}
        return dict(zip(self.outputs, (style.captioned(figure, title, lines), size, head, False), strict=True))

    def follow_clicks(self, app: Dash) -> None:
        """A point's `customdata` is the address that it leads to."""

        @app.callback(
            Output("go", "href", allow_duplicate=True), Input(self.id, "clickData"), prevent_initial_call=True
        )
        def go_there(click: dict[str, Any] | None) -> Any:
            return (click and click["points"][0].get("customdata")) or no_update


def activity_key() -> html.P:
    """What a map's shades mean, shown in grey."""
    swatches = [
        html.Span(
            [html.Span(className="glyph", style={"background": shaded(style.MUTED, SHADES[level])}), label],
            className="badge",
        )
        for level, label in ACTIVITIES.items()
    ]
    return html.P(["Shade gives activity:", *swatches], className="caption legend")
