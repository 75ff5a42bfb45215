"""A short table as HTML, and a long one as a grid. assets/grid.js draws a grid's cells."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import dash_ag_grid as dag
import dash_mantine_components as dmc
from dash import html

from mast_dashboard.text.columns import Cell, Column
from mast_dashboard.text.labels import CATEGORIES, glyph_class
from mast_dashboard.web.components.text import aria

ROW_HEIGHT, SHORT_ROW_HEIGHT, WARNING_HEIGHT = 46, 32, 17
# What a line of the narrowest column with warnings holds.
WARNING_LETTERS = 14


def table(label: str, headings: Sequence[Any], rows: Iterable[Sequence[Any]], chosen: int | None = None) -> html.Div:
    """Each row's first cell names it. `chosen` is the place of a row to mark."""
    body = [
        html.Tr([html.Th(first, scope="row"), *map(html.Td, rest)], className="chosen" if place == chosen else None)
        for place, (first, *rest) in enumerate(rows)
    ]
    head = html.Thead(html.Tr([html.Th(heading, scope="col") for heading in headings])) if headings else None
    whole = dmc.Table([head, html.Tbody(body or html.Tr(html.Td("None.", colSpan=len(headings))))])
    return html.Div(whole, className="scroll tall", role="region", tabIndex=0, **aria(label=label))


def grid(id: str, empty: str, height: int | None = None, **more: Any) -> dag.AgGrid:
    """With a `height` it scrolls, and its rows are of one line. `empty` is shown in place of no rows."""
    options = {
        "domLayout": "normal" if height else "autoHeight",
        "getRowHeight": {"function": f"{SHORT_ROW_HEIGHT if height else ROW_HEIGHT} + params.data.extra"},
        "localeText": {"noRowsToShow": empty},
        "enableCellTextSelection": True,
        "ensureDomOrder": True,
        "suppressColumnVirtualisation": True,
        "suppressMovableColumns": True,
        "suppressMultiSort": True,
        "suppressContentVisibilityAuto": True,
        "animateRows": False,
    }
    column = {
        "cellRenderer": "Cell",
        "cellDataType": False,
        "sortable": False,
        "resizable": False,
        "wrapHeaderText": True,
        "autoHeaderHeight": True,
    }
    listeners = {"cellKeyDown": ["followLink(params)"], "sortChanged": ["reportSort(params, setEventData)"]}
    style = {"height": height, "marginTop": 8}
    return dag.AgGrid(
        id=id, rowData=[], dashGridOptions=options, defaultColDef=column, eventListeners=listeners, style=style, **more
    )


def column_defs(columns: Iterable[Column], sort: str | None = None) -> list[dict[str, Any]]:
    """Given the present `sort`, the headings ask for another. The server does the sorting, over all pages."""
    defs = []
    for column in columns:
        definition: dict[str, Any] = {
            "field": column.name,
            "headerName": column.title,
            "minWidth": column.width,
            "flex": column.width,
        }
        if column.name == "region":
            # So that a grid which scrolls sideways keeps its names.
            definition |= {"pinned": "left", "width": column.width, "flex": None}
        if column.is_number:
            definition["type"] = "rightAligned"
        if sort is not None:
            order = ["desc", "asc"] if column.largest_first else ["asc", "desc"]
            now = {column.name: "asc", f"-{column.name}": "desc"}.get(sort)
            definition |= {"sortable": True, "sortingOrder": order, "sort": now, "comparator": {"function": "0"}}
        defs.append(definition)
    return defs


def row_data(rows: Iterable[Mapping[str, Cell]]) -> list[dict[str, Any]]:
    """`extra` is the height that a row's warnings need, or a name of more than two lines."""
    return [
        {name: _cell(cell) for name, cell in row.items()}
        | {
            "extra": WARNING_HEIGHT
            * max(_lines(row["region"].text) - 2, *(_lines(cell.warning) for cell in row.values()))
        }
        for row in rows
    ]


def _lines(text: str) -> int:
    return -(-len(text) // WARNING_LETTERS)


def _cell(cell: Cell) -> dict[str, str]:
    badge = cell.standing and {
        "glyph": CATEGORIES[cell.standing].glyph,
        "look": glyph_class(cell.standing, cell.activity),
    }
    return {name: value for name, value in cell._replace(activity=None)._asdict().items() if value} | (badge or {})
