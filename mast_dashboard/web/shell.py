"""What stands around every page: the menu, the sidebar, and a notice for when the server does not answer."""

from contextlib import suppress
from datetime import date, timedelta
from typing import Any
from urllib.parse import unquote

import dash
import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, dcc, html

from data_sources.regions import NATION, find_state
from mast_dashboard.config import home_state
from mast_dashboard.errors import USER_ERRORS
from mast_dashboard.query.settings import CONTROLS
from mast_dashboard.web.components import record_note, workspace_bar
from mast_dashboard.web.components.controls import boxed, control_id, picker, risk_presets, sidebar_control
from mast_dashboard.web.components.edits import sign_in_link
from mast_dashboard.web.components.sections import EDITED
from mast_dashboard.web.components.text import aria, caption, unseen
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


def _menu() -> list[dict[str, Any]]:
    return [page for page in dash.page_registry.values() if page.get("in_menu", True)]


def layout() -> list[Any]:
    links = [
        dmc.Anchor(page["name"], href=page["relative_path"], id=f"nav-{page['id']}", underline="never")
        for page in _menu()
    ]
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
        workspace_bar.layout(),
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
                html.Nav(links, **aria(label="Pages")),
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

    risk, *beside_risk = group("risk")
    steps = [
        dcc.Link(label, href="", id=f"step-{place}", scrollToTop=False, className="button small")
        for place, label in enumerate(STEPS)
    ]
    children = [
        html.Summary("Data and settings"),
        *group("data"),
        *group("replay"),
        html.Div(steps, className="stepper"),
        risk,
        risk_presets(),
        html.Div(id="record-note"),
        *beside_risk,
        caption(None, id="pooling-note"),
        *group("wave"),
        html.P(id="level-risk-note", className="caption flag"),
        html.Details([html.Summary("Advanced"), *group("advanced"), boxed("also", picker("also"))], id="advanced"),
    ]
    return html.Aside(html.Details(children, id="settings"), **aria(label="Settings"))


def register(app: Dash) -> None:
    address = [Input("url", "pathname"), Input("url", "search")]
    outputs = {
        "brand": Output("brand", "href"),
        "account": Output("account", "children"),
        "menu": [
            [Output(f"nav-{page['id']}", name) for name in ("href", "aria-current", "display")] for page in _menu()
        ],
        "steps": [[Output(f"step-{place}", name) for name in ("href", "style")] for place in range(len(STEPS))],
    }

    @app.callback(output=outputs, inputs=[*address, Input(EDITED, "data")])
    def show_shell(pathname: str, search: str, _edited: str) -> dict[str, Any]:
        context = context_at(app, pathname, search)
        links, paths = context.plain_links, [page["path"][1:] for page in _menu()]
        hrefs = {path: links.to(path) for path in paths}
        if context.given.keys() & {"upload", "workspace"} and context.first_page:
            # The bare address is the watchlist's.
            hrefs[""] = links.to("", show="all")
        if home := home_state():
            # The bare address is the home state's.
            hrefs |= {"": links.to("", show=None if "?" in hrefs[""] else "all"), "state": links.state(home.name)}
        named = (
            unquote(context.path.partition("/")[2]),
            *context.query.get("state", ()),
            *context.query.get("region", ()),
        )
        if (state := next(filter(None, map(find_state, named)), NATION)) is not NATION and not home:
            hrefs["state"] = links.state(state.name)
        steps: dict[str, date | None] = {}
        here, closed = context.path.partition("/")[0], set[str]()
        # The page itself reports any fault.
        with suppress(*USER_ERRORS):
            closed = {"state", "side-by-side"} if context.scope.is_restricted else closed
            steps = _steps(context)
            closed |= {"record"} if context.data.fixes_settings(context.settings) else set()
        return {
            "brand": links.state(home.name) if home else links.to(""),
            "account": _account(context),
            "menu": [
                [hrefs[path], "page" if path == here else "false", "none" if path in closed else None] for path in paths
            ],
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
