"""The Dash app, put together."""

from contextlib import suppress
from typing import Any

import dash
import dash_mantine_components as dmc
from dash import ALL, Dash, State
from flask import redirect, request
from werkzeug import Response

from mast_dashboard.charts import style
from mast_dashboard.config import config, home_state
from mast_dashboard.errors import USER_ERRORS
from mast_dashboard.process import tune_process
from mast_dashboard.query.request import NAMES, site_defaults
from mast_dashboard.text.links import Links
from mast_dashboard.text.templates import ASSETS
from mast_dashboard.web import api, hosting, jobs, settings_sync, shell, uploading
from mast_dashboard.web.page_context import PageContext
from mast_dashboard.web.pages import pages
from mast_dashboard.web.sign_in import gate
from mast_dashboard.web.sign_in.routes import routes as sign_in_routes

# Far above any callback's needs. An upload's route sets its own limit.
LARGEST_REQUEST_BYTES = 2**20
_INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="ROOTassets/icon.svg">{%css%}</head>
<body>
<noscript><p>The dashboard needs JavaScript. <a href="ROOTbrief.html">The brief</a> does not.</p></noscript>
<input type="file" id="upload-file" aria-label="Your own file" hidden>
{%app_entry%}{%config%}{%scripts%}{%renderer%}
</body>
</html>"""
_SHADES = [
    "#e8f1f7",
    "#d3e3ee",
    "#a9c3d6",
    "#7fa9c7",
    "#5b92b8",
    "#3f7fa9",
    "#2f729d",
    "#24678f",
    "#1b5e85",
    style.ACCENT,
]
_THEME: Any = {
    "fontFamily": style.FONT,
    "primaryColor": "accent",
    "primaryShade": 9,
    "colors": {"accent": _SHADES},
    "defaultRadius": "sm",
}


def create_app(chores: bool = True) -> Dash:
    """With `chores`, the background jobs start with the first request."""
    site_defaults()
    hosting.forget_framework_variables()
    hosting.register_media_types()
    tune_process()
    # Mantine 3 draws nothing on Dash's default React.
    dash._dash_renderer._set_react_version("19.2.4")  # noqa: SLF001
    prefix = config().prefix or None
    app = Dash(
        __name__,
        title="MAST: wave onset",
        update_title=None,
        assets_folder=str(ASSETS),
        requests_pathname_prefix=prefix,
        routes_pathname_prefix="/" if prefix else None,
        suppress_callback_exceptions=True,
        compress=True,
        add_log_handler=False,
        use_pages=True,
        pages_folder="",
        routing_callback_inputs={"open_pages": State({"page": ALL}, "id")},
    )
    root, server = app.config.requests_pathname_prefix, app.server
    app.index_string = _INDEX.replace("ROOT", root)
    for place, page in enumerate(pages()):
        page.register(app, place)
    app.layout = dmc.MantineProvider(shell.layout(), theme=_THEME, forceColorScheme="light")
    shell.register(app)
    settings_sync.register(app)
    for routes in (api.routes(root), uploading.routes(), sign_in_routes(server, root)):
        server.register_blueprint(routes, url_prefix=app.config.routes_pathname_prefix.rstrip("/"))
    server.config["MAX_CONTENT_LENGTH"] = LARGEST_REQUEST_BYTES
    hosting.secure(app)
    gate.register(server, root)
    if home := home_state():

        @server.before_request
        def go_home() -> Response | None:
            is_bare = request.path == "/" and not request.args.keys() & set(NAMES)
            return redirect(Links(root, {}).state(home.name)) if is_bare else None

    @server.before_request
    def open_on_watchlist() -> Response | None:
        """For a bare link to a file or a workspace with several diseases."""
        if request.path != "/" or set(request.args) not in ({"upload"}, {"workspace"}):
            return None
        context = PageContext(root, "", dict(request.args.lists()))
        # Nothing is downloaded to find that out.
        with suppress(*USER_ERRORS):
            if context.scope.stored and context.first_page:
                return redirect(context.plain_links.to("watchlist"))
        return None

    if prefix:
        server.wsgi_app = hosting.under_prefix(server.wsgi_app, prefix)
    if chores:
        server.before_request(jobs.start_jobs)
    return app
