"""What stands around every page: the menu, the sidebar, and a notice for when the server does not answer."""

from contextlib import suppress
from datetime import date, timedelta
from typing import Any

import dash
from dash import ALL, Dash, Input, Output, dcc, html

from mast_dashboard.config import home_state
from mast_dashboard.errors import USER_ERRORS
from mast_dashboard.query.settings import CONTROLS
from mast_dashboard.web import menu
from mast_dashboard.web.components import record_note, workspace_bar
from mast_dashboard.web.components.controls import boxed, control_id, picker, risk_presets, sidebar_control
from mast_dashboard.web.components.edits import sign_in_link
from mast_dashboard.web.components.sections import EDITED
from mast_dashboard.web.components.text import aria, unseen
from mast_dashboard.web.page_context import PageContext, context_at
from mast_dashboard.web.settings_sync import SIDEBAR
from mast_dashboard.workspaces.accounts.visitor import visitor

WEEK = timedelta(weeks=1)
STEPS = ("‹ Week back", "Week on ›", "Latest")
# Whether the screen lags the controls or the address. If it does while no request is under way, one has failed.
_IS_BEHIND = f"""(seen, answered, pathname, search, ...values) => {{
    const isApplied = (name, place) => String(values[place] ?? "") === String(seen?.values[name] ?? "");
    return {list(SIDEBAR)}.every(isApplied) && answered[0]?.address === pathname + search ? "" : "behind";
}}"""


def layout() -> list[Any]:
    brand = dcc.Link(
        ["MAST ", html.Span("Wave onset")], href=dash.get_relative_path("/"), id="brand", className="brand"
    )
    unreachable = [
        html.H2("The server did not answer"),
        html.P(
            "What was on the screen does not match your last change, so it is hidden. "
            "The connection, or your sign-in, may have ended."
        ),
        html.A("Load the page again", href="", className="button primary"),
    ]
    main = [
        html.Section(unreachable, className="card error unreachable", role="alert"),
        html.Div([html.Div(id="tabs", className="tabs"), workspace_bar.layout()], className="above"),
        html.Div(dash.page_container, id="page"),
    ]
    return [
        # The controls write to the first, which tells no router. A click that leads to another page writes to `go`.
        dcc.Location(id="url", refresh=False),
        dcc.Location(id="go", refresh="callback-nav"),
        dcc.Store("controls-seen"),
        dcc.Store("controls-changes"),
        dcc.Store("controls-address"),
        dcc.Store("upload-answer"),
        dcc.Store(EDITED),
        html.Header(
            [
                html.A("Skip to the content", href="#main", className="skip"),
                brand,
                html.Nav(menu.plain_entries(), id="menu", **aria(label="Pages")),
                html.Div(id="account"),
            ],
            className="masthead",
        ),
        html.Div(html.Span("Working…"), className="busy", role="status"),
        html.Div([_sidebar(), html.Main(main, id="main", tabIndex=-1)], className="frame"),
    ]


def _sidebar() -> html.Aside:
    def group(place: str) -> list[html.Div]:
        return [sidebar_control(name) for name, control in CONTROLS.items() if control.place == place]

    steps = [
        dcc.Link(label, href="", id=f"step-{place}", scrollToTop=False, className="button small")
        for place, label in enumerate(STEPS)
    ]
    children = [
        html.Summary("Data and settings"),
        html.P(id="dropped", role="status", className="caption flag"),
        *group("data"),
        *group("risk"),
        risk_presets(),
        *group("wave"),
        boxed("note", record_note.layout()),
        *group("view")[::-1],
        html.Div(steps, className="stepper"),
        html.Details([html.Summary("Advanced"), *group("advanced"), boxed("also", picker("also"))], id="advanced"),
    ]
    return html.Aside(html.Details(children, id="settings"), **aria(label="Settings"))


def register(app: Dash) -> None:
    address = [Input("url", "pathname"), Input("url", "search")]
    outputs = {
        "brand": Output("brand", "href"),
        "account": Output("account", "children"),
        "menu": [Output("menu", "children"), Output("tabs", "children")],
        "bar": workspace_bar.OUTPUTS,
        "steps": [[Output(f"step-{place}", name) for name in ("href", "style")] for place in range(len(STEPS))],
    }

    @app.callback(output=outputs, inputs=[*address, Input(EDITED, "data")])
    def show_shell(pathname: str, search: str, _edited: str) -> dict[str, Any]:
        context = context_at(app, pathname, search)
        links, home, steps = context.plain_links, home_state(), {}
        # The page itself reports any fault.
        with suppress(*USER_ERRORS):
            steps = _steps(context)
        return {
            "brand": links.state(home.name) if home else links.to(""),
            "account": _account(context),
            "bar": workspace_bar.state(context),
            "menu": menu.entries_and_tabs(context),
            "steps": [
                [links.here(as_of=steps.get(label)), {} if label in steps else {"display": "none"}] for label in STEPS
            ],
        }

    workspace_bar.register(app)
    record_note.register(app)

    @app.callback(Output("advanced", "open"), Input("url", "pathname"))
    def open_advanced(pathname: str) -> Any:
        return context_at(app, pathname, "").path == "compare" or dash.no_update

    app.clientside_callback(
        "() => matchMedia('(min-width: 861px)').matches", Output("settings", "open"), Input("settings", "id")
    )
    # After a move to another page, the keyboard starts from its content.
    app.clientside_callback(
        "() => { if (navigator.userActivation?.hasBeenActive) "
        "document.querySelector('main').focus({preventScroll: true}); }",
        Input("url", "pathname"),
    )
    app.clientside_callback(
        _IS_BEHIND,
        Output("main", "className"),
        [
            Input("controls-seen", "data"),
            Input({"answered": ALL}, "data"),
            *address,
            *(Input(control_id(name), "value") for name in SIDEBAR),
        ],
    )


def _account(context: PageContext) -> html.A | None:
    if user := visitor.get().user:
        return html.A([unseen("Your account: "), user.name], href=f"{context.root}account")
    return sign_in_link(context) if visitor.get().is_stranger else None


def _steps(context: PageContext) -> dict[str, date | None]:
    """From release to release, so that each is compared with the one that was last shown. Without any, by weeks."""
    data, day = context.data, context.settings.as_of
    signal = data.dataset.signals[data.subject(context.settings).signal]
    releases = data.vintages(signal.name)
    last = max(releases, default=signal.values.index[-1].date())
    # A site keeps only the weeks that it fetched of a source with a lag.
    releases = () if data.lag(signal.name) else releases
    known = [one for one in releases if one <= (day or last)]
    back = known[-2] if len(known) > 1 else min([*known, day or last]) - WEEK
    if day is None:
        return {STEPS[0]: back}
    ahead = next((one for one in releases if one > day), last) if known else min([day + WEEK, *releases])
    return dict(zip(STEPS, (back, ahead if ahead < last else None, None), strict=True))
