"""One look at one page: its address parsed, and its data found."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any
from urllib.parse import parse_qs, unquote

import dash

from data_sources import InputError, SourceUnavailableError, load
from mast_dashboard.caching import cached_property
from mast_dashboard.disclosure import Catalogue, Report
from mast_dashboard.errors import USER_ERRORS, SettingError
from mast_dashboard.query.request import NAMES, Query, Request, mistyped
from mast_dashboard.query.saved_view import expanded
from mast_dashboard.query.settings import Settings, View
from mast_dashboard.text.caveats import Caveat, why_simulated
from mast_dashboard.text.links import Links, search
from mast_dashboard.web.sign_in.gate import sign_in_address
from mast_dashboard.workload import Workload
from mast_dashboard.workspaces.records import Link
from mast_dashboard.workspaces.scope import Scope

# Seconds to wait for a first download. It goes on in the background afterwards.
TIMEOUT_BEFORE_DEMO = 4
# Of unknown regions, and of unknown settings. Each costs a search for what was meant.
MOST_PASSED_OVER = 60


def query_of(search: str | None) -> dict[str, list[str]]:
    return parse_qs((search or "").removeprefix("?"))


@dataclass(frozen=True, eq=False)
class PageContext:
    """`path` lies under `root`, and is still percent-encoded. Any property may raise one of the user errors."""

    root: str
    path: str
    given: Query

    @classmethod
    def at(cls, root: str, pathname: str | None, search: str | None) -> "PageContext":
        return cls(root, f"{pathname or root}/".removeprefix(root).rstrip("/"), query_of(search))

    @property
    def region(self) -> str:
        """The one that the path names, if any."""
        return unquote(self.path.removeprefix("region/")) if self.path.startswith("region/") else ""

    @property
    def state(self) -> str:
        """The one that the path names, if any."""
        return unquote(self.path.removeprefix("state/")) if self.is_state_page else ""

    @property
    def is_state_page(self) -> bool:
        return self.path.startswith("state/")

    @property
    def has_own_data(self) -> bool:
        """Whether the page shows CDC's three diseases, whatever data are chosen."""
        return self.is_state_page or self.path in ("side-by-side", "state")

    @cached_property
    def scope(self) -> Scope:
        """Without unknown names: mail clients and trackers add their own."""
        return Scope({name: values for name, values in self.given.items() if name in NAMES})

    @cached_property
    def saved(self) -> Query:
        """It never raises: a page that cannot be shown still has its links."""
        with suppress(*USER_ERRORS):
            return self.scope.saved
        return {}

    @cached_property
    def query(self) -> Query:
        """Every setting in force, a workspace's saved ones too."""
        return expanded(self.scope.given, self.saved)

    @property
    def request(self) -> Request:
        return self.scope.request

    @cached_property
    def _opened(self) -> tuple[Scope, Catalogue, str]:
        origin = self.request.origin
        if origin.source or origin.upload or origin.workspace or origin.level != "state":
            return self.scope, self.scope.data, ""
        try:
            return (hurried := replace(self.scope, timeout=TIMEOUT_BEFORE_DEMO)), hurried.data, ""
        except SourceUnavailableError as error:
            return self.scope, Catalogue(load("demo")), str(error)

    @property
    def data(self) -> Catalogue:
        return self._opened[1]

    @property
    def scope_in_view(self) -> Scope:
        """That of the simulated data, where they stand in."""
        return Scope({**self.scope.given, "source": ["demo"]}) if self.why_demo else self._opened[0]

    @property
    def first_page(self) -> str:
        """The path that these data open on."""
        with suppress(*USER_ERRORS):
            return "watchlist" if self.data.conditions and not self.query.get("signal") else ""
        return ""

    @property
    def why_demo(self) -> str:
        """Why simulated data stand in for the default source, if they do."""
        return self._opened[2]

    @cached_property
    def settings(self) -> Settings:
        settings = self._opened[0].settings
        if self.why_demo and not set(settings.signal) <= self.data.dataset.signals.keys():
            return settings.changed(signal=())
        return settings

    @cached_property
    def report(self) -> Report:
        return self.data.report(self.settings)

    def workload(self, regions: Sequence[str] = ()) -> Workload:
        """It is nil where there is a fault, which the page itself reports."""
        with suppress(*USER_ERRORS):
            return self.data.workload(self.settings, regions)
        return Workload()

    @cached_property
    def _regions(self) -> tuple[list[str], list[str]]:
        """The chosen regions that these data have, and why each of the others is passed over."""
        names, problems = [], []
        for text in self.request.view.region:
            try:
                names += self.data.dataset.find([text])
            except InputError as error:
                problems.append(str(error))
            if len(problems) > MOST_PASSED_OVER:
                raise SettingError(f"Many of the chosen regions are not in these data. {problems[0]}")
        return list(dict.fromkeys(names)), problems

    @cached_property
    def view(self) -> View:
        return self.request.view.model_copy(update={"region": tuple(self._regions[0])})

    @property
    def caveats(self) -> list[Caveat]:
        """Where the page is not what its address asks for."""
        stand_in = [why_simulated(self.why_demo)] if self.why_demo else []
        return stand_in + [Caveat("warning", "A chosen region is left out.", problem) for problem in self._regions[1]]

    @property
    def ignored(self) -> list[Caveat]:
        """A mistyped setting must not pass for one that was applied."""
        return [
            Caveat("warning", "Ignored:", f"there is no setting called {name!r}. Did you mean {meant}?")
            for name in list(self.given)[:MOST_PASSED_OVER]
            if (meant := mistyped(name))
        ]

    @property
    def plain_links(self) -> Links:
        """These need no data."""
        return Links(self.root, self.query, self.path, saved=self.saved)

    @property
    def links(self) -> Links:
        stand_in: Query = {"source": ["demo"], "signal": self.settings.signal} if self.why_demo else {}
        # A download would be refused for a region that the page passes over.
        for_files = {"region": self.view.region} if self._regions[1] else {}
        return Links(self.root, self.query, self.path, {**stand_in, **for_files}, self.saved)

    @property
    def sign_in(self) -> str:
        """The address of the sign-in, which leads back here."""
        return sign_in_address(self.root, self.root + self.path + search(self.given))

    def passed_on(self, links: Links, path: str, /, **changes: Any) -> str:
        """A document's address gets printed and forwarded, so it never holds an editing key.

        Where the team's link would show less than the editor sees, the document is downloaded instead.
        """
        if not (workspace := self.scope.workspace) or not self.scope.may_edit:
            return links.file(path, **changes)
        team = workspace.team_link
        if not (team.regions or (team.hide_under and self._hides_from(team))):
            return links.with_key(team.key).file(path, **changes)
        if path == "feed.atom":
            return Links(self.root, {"workspace": [team.key]}).to(path)
        return links.file(path, **changes | {"download": 1})

    def _hides_from(self, link: Link) -> bool:
        as_reader = Scope({**self.scope.given, "workspace": [link.key]})
        with suppress(*USER_ERRORS):
            return self.has_own_data or as_reader.data.fixes_settings(as_reader.settings)
        return True


def context_at(app: dash.Dash, pathname: str | None, search: str | None) -> PageContext:
    return PageContext.at(app.config.requests_pathname_prefix, pathname, search)


def page_name(context: PageContext) -> str:
    path = "/region/none" if context.region else "/state/none" if context.is_state_page else f"/{context.path}"
    return next((page["id"] for page in dash.page_registry.values() if page["path"] == path), "not-found")
