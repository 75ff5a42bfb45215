"""Bringing a file. assets/upload.js keeps it in the browser and streams it; the answers come here, in `upload-answer`.

That store holds the file's `name`, the options `chosen` for it, each a list, its last good `reading`, and any
`refusal` since. For an export, it holds the key of its `workspace` too.
"""

from contextlib import suppress
from functools import partial
from typing import Any

import dash
import dash_mantine_components as dmc
from dash import ALL, ClientsideFunction, Dash, Input, Output, State, ctx, html, no_update
from dash.exceptions import PreventUpdate

from data_sources import files
from data_sources.files.spec import LISTS
from mast_dashboard.config import config
from mast_dashboard.errors import USER_ERRORS
from mast_dashboard.query.resets import OF_ONE_FILE
from mast_dashboard.text import words
from mast_dashboard.text.links import merged, search
from mast_dashboard.text.reading_words import CONTROLS
from mast_dashboard.web.components.controls import clearable, options
from mast_dashboard.web.components.text import caption, card, card_head, fold
from mast_dashboard.web.page_context import PageContext, query_of
from mast_dashboard.workspaces import uploads

UPLOADS, EXPORTS = "/api/v1/uploads", "/api/v1/exports"
KINDS = "CSV, TSV, Excel (xlsx) or Parquet: daily or weekly figures by region, or a line list with a row per case."


def layout() -> html.Section:
    if not config().uploads:
        way: list[Any] = [
            "Uploads are turned off on this server. On your own computer, ",
            html.Code("mast detect --file FILE"),
            " reads a file.",
        ]
        return card(card_head("Your own file"), html.P(way))
    template = html.A(
        "Download a template",
        href=dash.get_relative_path("/api/v1/template.csv"),
        download="",
        className="button small",
    )
    hours = words.counted(config().upload_lifetime.total_seconds() / 3600, "hour")
    limits = (
        f"The server keeps only counts by date and region, for {hours}, and lists them to nobody. "
        f"It never stores the file, or a line list's rows. Limits: {files.MAX_BYTES // 2**20} MB "
        f"({files.MAX_UNPACKED_BYTES // 2**20} MB for a workbook once unpacked), {files.MAX_ROWS:,} rows, "
        f"{files.MAX_REGIONS:,} regions and {files.MAX_SPAN_DAYS // 366} years of dates."
    )
    return _form(UPLOADS, [card_head("Your own file", template)], KINDS, limits)


def export_layout() -> html.Section:
    day = dmc.TextInput(
        id="export-day",
        label="The day that it was made, if not this week",
        description="A date in its name, as in cases-2026-04-15.csv, will do.",
        placeholder="YYYY-MM-DD",
        autoComplete="off",
        size="xs",
        maw=300,
        mb="sm",
    )
    kinds = "It is read as the last one was, and may hold only the recent weeks."
    limits = "Only counts by date and region are kept, never the file or a line list's rows."
    return _form(EXPORTS, [card_head("Add an export"), day], kinds, limits)


def _form(route: str, head: list[Any], kinds: str, limits: str) -> html.Section:
    drop = [
        dmc.Button("Choose a file", id="upload-choose", variant="outline"),
        " or drop it here",
        caption(kinds),
        html.P(id="upload-status", role="status"),
    ]
    again = dmc.Button("Read the file again", id={"send": "options"}, mt="sm")
    return card(
        *head,
        html.Div(id="upload-refusal"),
        html.Div(drop, className="drop"),
        html.Details(
            [html.Summary(id="upload-summary"), html.Div(id="upload-controls"), again], id="upload-options", hidden=True
        ),
        fold("What is kept", caption(limits)),
        id="upload",
        **{"data-route": dash.get_relative_path(route), "data-largest": files.MAX_BYTES},
    )


def register(app: Dash) -> None:
    app.clientside_callback(
        ClientsideFunction("upload", "choose"), Input("upload-choose", "n_clicks"), prevent_initial_call=True
    )
    app.clientside_callback(
        ClientsideFunction("upload", "correct"), Input("upload-correct", "n_clicks"), prevent_initial_call=True
    )
    app.clientside_callback(
        ClientsideFunction("upload", "sendAgain"),
        Input({"send": ALL}, "n_clicks"),
        State({"read": ALL, "in": ALL, "place": ALL}, "id"),
        State({"read": ALL, "in": ALL, "place": ALL}, "value"),
        prevent_initial_call=True,
    )

    @app.callback(
        Output("upload-refusal", "children"),
        Output("upload-options", "hidden"),
        Output("upload-summary", "children"),
        Output("upload-controls", "children"),
        Input("upload-answer", "data"),
        State("upload", "data-route"),
        State("url", "search"),
    )
    def show_answer(held: dict[str, Any] | None, route: str, address: str) -> tuple[Any, ...]:
        is_export = route.endswith(EXPORTS)
        if not held or held["workspace"] != (query_of(address).get("workspace", [None])[0] if is_export else None):
            return None, True, None, None
        if is_export and not held["refusal"]:
            return (
                _added(held["reading"]) if ctx.triggered_id else None,
                True,
                None,
                None,
            )
        controls = [_option(name, held) for name, control in CONTROLS.items() if not control.is_rare]
        return _refusal(held), False, f"Correct how {held['name']} is read", controls

    @app.callback(
        Output("url", "search", allow_duplicate=True),
        Input("upload-answer", "data"),
        State("url", "search"),
        prevent_initial_call=True,
    )
    def open_reading(held: dict[str, Any] | None, address: str) -> str:
        if not held or held["refusal"] or held["workspace"]:
            raise PreventUpdate
        is_corrected = query_of(address).get("upload") == [held["reading"]["id"]]
        return (_corrected if is_corrected else _showing)(address, held["reading"]["id"])

    @app.callback(
        Output("url", "search", allow_duplicate=True),
        Output("upload-answer", "data"),
        Output("upload-status", "children"),
        Output("upload-options", "open"),
        Input("upload-correct", "n_clicks"),
        Input("upload-delete", "submit_n_clicks"),
        State("upload-answer", "data"),
        State("url", "search"),
        prevent_initial_call=True,
    )
    def correct_or_delete(corrects: int, deletes: int, held: dict[str, Any] | None, address: str) -> tuple[Any, ...]:
        id = query_of(address).get("upload", [""])[0]
        is_held = bool(held and held["reading"] and held["reading"].get("id") == id)
        if deletes and ctx.triggered_id == "upload-delete":
            try:
                uploads.delete(id)
            except USER_ERRORS as error:
                return no_update, no_update, f"The upload was not deleted. {error}", no_update
            return _showing(address, None), None if is_held else no_update, "The upload was deleted.", no_update
        if not corrects:
            raise PreventUpdate
        gone = "The server does not keep the file. Choose it again, and then correct the reading. Its link will stay."
        return no_update, no_update, "" if is_held else gone, is_held

    app.clientside_callback(
        ClientsideFunction("upload", "reveal"), Input("upload-options", "open"), prevent_initial_call=True
    )


def _added(reading: dict[str, Any]) -> html.Div:
    lines = [html.P(reading["message"]), *(html.P(f"⚠ {warning}") for warning in reading["warnings"])]
    return html.Div(
        lines, id="upload-added", className="caveat warning" if reading["warnings"] else "caveat", tabIndex=-1
    )


def _showing(address: str, upload: str | None) -> str:
    return search(merged(query_of(address), **dict.fromkeys(OF_ONE_FILE) | {"upload": upload}))


def _corrected(address: str, upload: str) -> str:
    """With every setting that still fits the file as it is now read."""
    given, kept = query_of(address), query_of(_showing(address, upload))
    for name in (name for name in OF_ONE_FILE if name in given and name != "upload"):
        tried = PageContext("/", "data", kept | {name: given[name]})
        with suppress(*USER_ERRORS):
            tried.data.check(tried.settings, tried.request.view.region)
            kept[name] = given[name]
    return search(kept)


def _refusal(held: dict[str, Any]) -> Any:
    if not (refusal := held["refusal"]):
        return None
    if differences := refusal.get("differences"):
        question = [
            html.Strong(f"{held['name']} differs from the last export, and has not been added."),
            html.Ul(list(map(html.Li, differences))),
        ]
        way = html.P("If it is the wrong file, choose another. Where it has no figure, the earlier one stays.")
        parts = [
            html.Div(question, id="upload-error", role="alert", tabIndex=-1),
            way,
            dmc.Button("Add it all the same", id={"send": "yes"}),
        ]
        return html.Div(parts, id="upload-question")
    if not (questions := refusal.get("questions")):
        again = " again, so the earlier reading stands" if held["reading"] else ""
        text = f"{held['name']} was not {'added' if held['workspace'] else 'read'}{again}. {refusal['error']}"
        return html.P(text, id="upload-error", className="caveat warning", role="alert", tabIndex=-1)
    title = ("One question" if len(questions) == 1 else f"{len(questions)} questions") + f" about {held['name']}"
    fields = [_question(one, place, title if not place else "") for place, one in enumerate(questions)]
    return html.Div([*fields, dmc.Button("Read the file this way", id={"send": "question"})], id="upload-question")


def _question(question: dict[str, Any], place: int, title: str) -> html.Fieldset:
    control = CONTROLS[question["option"]]
    radios = [
        dmc.Radio(
            label=control.choices.get(value) or _spaced(question["option"], value),
            description=question["outcomes"].get(value),
            value=value,
            my="xs",
        )
        for value in question["choices"]
    ]
    legend = [*([html.Strong(title)] if title else []), question["error"], html.Strong(f"{control.label}:")]
    group = dmc.RadioGroup(radios, id={"read": question["option"], "in": "question", "place": place})
    return html.Fieldset([html.Legend(legend, tabIndex=-1), group])


def _spaced(option: str, choice: str) -> str:
    """A rule is one long word, which a phone would break anywhere."""
    return choice.replace("=", ": ", 1).replace(",", ", ") if option in ("where", "merged") else choice


def _option(name: str, held: dict[str, Any]) -> Any:
    control, chosen, reading = CONTROLS[name], held["chosen"].get(name, []), held["reading"] or {}
    inferred = reading.get("options", {}).get(name)
    inferred = ", ".join(map(str, inferred)) if isinstance(inferred, list) else inferred
    automatic = f"Automatic: {control.choices.get(inferred, inferred)}" if inferred and not chosen else "Automatic"
    shared: Any = {"id": {"read": name, "in": "options", "place": 0}, "label": control.label, "placeholder": automatic}
    if control.hint or not (control.choices or control.columns):
        has_lines = name in (*LISTS, "spec")
        kind = partial(dmc.Textarea, autosize=True, maxRows=6) if has_lines else dmc.TextInput
        return kind(value="\n".join(chosen), description=control.hint or None, **shared)
    columns = (held["refusal"] or {}).get("columns") or reading.get("columns", []) if control.columns else []
    if name == "signal" and reading.get("signals"):
        columns = reading["signals"]
    labels = options({value: value for value in (*columns, *chosen)} | control.choices)
    if name in LISTS and name != "signal":
        return dmc.MultiSelect(data=labels, value=chosen, **shared)
    return dmc.Select(data=labels, value=next(iter(chosen), None), **shared | clearable(control.label))
