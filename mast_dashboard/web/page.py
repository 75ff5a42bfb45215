"""What a page is: a fixed row of blocks, and a function from a visit to what fills them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from dash import dcc, html
from markupsafe import Markup

from mast_dashboard.analysis.result import Result
from mast_dashboard.figures.style import Figure
from mast_dashboard.present.caveats import Caveat
from mast_dashboard.web.visit import Visit


@dataclass(frozen=True)
class Content:
    """HTML by slot, and figures by chart; a chart with none is hidden. `result` brings its caveats and credit."""

    title: str
    html: Mapping[str, Markup]
    figures: Mapping[str, Figure | None] = field(default_factory=dict)
    result: Result | None = None
    caveats: tuple[Caveat, ...] = ()


@dataclass(frozen=True)
class Slot:
    """Filled by the template block of this name."""

    name: str
    half_width: bool = False


@dataclass(frozen=True)
class Chart:
    """A card with a Plotly figure, under the template block `<name>_head`."""

    name: str
    half_width: bool = False


@dataclass(frozen=True)
class Page:
    """`path` is the first part of its address. With no `nav` title, it is not in the menu."""

    path: str
    nav: str | None
    blocks: tuple[Slot | Chart, ...]
    show: Callable[[Visit], Content]

    def id(self, name: str) -> str:
        return f"{self.path or 'overview'}-{name}"

    @property
    def charts(self) -> list[str]:
        return [block.name for block in self.blocks if isinstance(block, Chart)]

    @property
    def slots(self) -> list[str]:
        own = (block.name if isinstance(block, Slot) else f"{block.name}_head" for block in self.blocks)
        return ["caveats", *own, "credit"]

    def layout(self) -> html.Div:
        blocks = map(self._block, (Slot("caveats"), *self.blocks, Slot("credit")))
        return html.Div([dcc.Store(self.id("content")), *blocks], className="page", key=self.id("page"))

    def _block(self, block: Slot | Chart) -> html.Div | html.Section:
        width = "half" if block.half_width else ""
        if isinstance(block, Slot):
            return slot(self.id(block.name), className=width)
        children = [slot(self.id(f"{block.name}_head")), _graph(self.id(block.name))]
        return html.Section(children, id=self.id(f"{block.name}-card"), className=f"card {width}", hidden=True)


def slot(name: str, **properties: Any) -> html.Div:
    """An element that assets/site.js fills with HTML."""
    return html.Div(id=f"slot-{name}", **properties)


def _graph(id: str) -> dcc.Graph:
    """Every graph is made here, so that none offers to send its data elsewhere. assets/pictures.js takes the PNG."""
    config: Any = {
        "displaylogo": False,
        "showSendToCloud": False,
        "displayModeBar": True,
        "modeBarButtons": [["toImage", "resetScale2d"]],
    }
    return dcc.Graph(id=id, config=config, responsive=True)
