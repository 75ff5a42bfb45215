"""A query resolved against its workspace: the saved view, the data, and what may be shown."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from data_sources import Archive, InputError
from data_sources.dataset import FILE
from mast_dashboard.analysis.analyse import analyse, open_origin
from mast_dashboard.analysis.inputs import applicable
from mast_dashboard.analysis.relatives import for_parents
from mast_dashboard.analysis.restriction import RestrictedArchive, Restriction, restricted
from mast_dashboard.analysis.result import Result
from mast_dashboard.caching import cached_property
from mast_dashboard.disclosure.judgement import Judgement
from mast_dashboard.query.request import Query, Request, parse
from mast_dashboard.query.saved_view import expanded
from mast_dashboard.query.settings import EVERY_REGION, Exclusion, Settings
from mast_dashboard.workspaces import exports, store
from mast_dashboard.workspaces.records import Export, Note, Sharing, Subject, Workspace


class RestrictedError(InputError):
    def __init__(self) -> None:
        super().__init__("This link shows only a part of its workspace's own data, and nothing else.")


@dataclass(frozen=True, eq=False)
class Scope:
    """Without a workspace, it is just what `given` says. Any property may raise one of the user errors.

    `own_file` says that the data come from elsewhere than the query.
    """

    given: Query
    own_file: bool = False

    @classmethod
    def of(cls, key: str, source: str = "") -> "Scope":
        """`source` is one of a state's three."""
        return cls({"workspace": [key], **({"source": [source]} if source else {})})

    @property
    def key(self) -> str:
        return next((text.strip() for text in self.given.get("workspace", ()) if text.strip()), "")

    @cached_property
    def workspace(self) -> Workspace | None:
        return store.by_key(self.key) if self.key else None

    @property
    def last_change(self) -> str:
        """It differs after any change to the workspace, and after none to another."""
        if not (workspace := self.workspace):
            return ""
        held: list[Export | Note] = [*store.exports(workspace.edit_key), *store.notes(workspace.edit_key)]
        return workspace.model_dump_json() + "".join(one.id for one in held)

    @property
    def may_edit(self) -> bool:
        return bool(self.workspace and self.key == self.workspace.edit_key)

    @property
    def editable(self) -> Workspace:
        if not (self.workspace and self.may_edit):
            raise InputError("Nothing was changed: that takes the workspace's editing link.")
        return self.workspace

    @property
    def sharing(self) -> Sharing:
        """What holds for this visitor."""
        return self.workspace.sharing if self.workspace and not self.may_edit else Sharing()

    @cached_property
    def saved(self) -> Query:
        """For a narrowed link, it names no region that the link hides."""
        view, sharing = dict(self.workspace.view) if self.workspace else {}, self.sharing
        if sharing.regions:
            view |= {"level": (sharing.level,) * bool(sharing.level), "state": ()}
            view["region"] = tuple(name for name in view.get("region", ()) if name in sharing.regions)
        return {name: values for name, values in view.items() if values}

    @cached_property
    def query(self) -> Query:
        return expanded(self.given, self.saved) if self.workspace else self.given

    @property
    def shows_exports(self) -> bool:
        return bool(self.workspace and self.workspace.kind == "exports" and not any(self.query.get("source", ())))

    @cached_property
    def request(self) -> Request:
        # The site's default signal and level are not those of a state's page.
        is_state = bool(self.workspace and self.workspace.kind == "state")
        asked = parse(self.query, self.own_file or self.shows_exports or is_state)
        if self.sharing.hide_under and asked.settings.exclude:
            raise InputError("This link hides small counts, so it cannot leave out dates: that would give one away.")
        if self.sharing.is_restricted and not self.shows_exports:
            own = parse(self.saved).origin
            is_other = (self.workspace and self.workspace.kind == "exports") or asked.origin.source != own.source
            if is_other or (self.sharing.regions and asked.origin.level != own.level):
                raise RestrictedError
        return asked

    @property
    def public_request(self) -> Request:
        """For the pages that show CDC's three diseases, whatever data are chosen."""
        if self.sharing.is_restricted:
            raise RestrictedError
        found = defaultdict[tuple[str, str, str], tuple[Exclusion, ...]](tuple)
        for one in self.workspace.exclusions if self.workspace else ():
            found[one.subject[:3]] += (one.exclusion,)
        asked = replace(self.request, saved_exclusions=found)
        if not self.shows_exports:
            return asked
        # A file's dates and signals say nothing of CDC's.
        return replace(
            asked,
            settings=asked.settings.changed(
                signal=(), exclude=(), incomplete_days=0, newest="learnt", start=None, end=None
            ),
        )

    def archive(self, timeout: float | None = None, progress: bool = False) -> Archive:
        origin, sharing = self.request.origin, self.sharing
        if self.workspace and self.shows_exports:
            whole, level = exports.archive(self.workspace), origin.given_level
            # A stored view may name a public source's level, and means the file's own regions by it.
            if level in {"state", "county", "country"} - set(whole.levels) and (level,) == self.workspace.view.get(
                "level"
            ):
                level = None
        else:
            whole, level = open_origin(origin, timeout=timeout, progress=progress), None
            if not sharing.is_restricted:
                return whole
        if not sharing.is_restricted:
            return whole.at(level, origin.group)
        root = whole.at(sharing.level or None) if sharing.regions and self.shows_exports else whole
        others = (one for one in self._exclusions(root) if one.region not in (EVERY_REGION, *sharing.regions))
        rule = Restriction(sharing.regions, sharing.hide_under, tuple(others) if sharing.regions else ())
        return restricted(root, rule).at(level, origin.group)

    def settings(self, archive: Archive) -> Settings:
        """With the saved exclusions that are about these data."""
        settings = self.request.settings
        saved = applicable(self._exclusions(archive), archive)
        return settings.changed(exclude=tuple(dict.fromkeys([*saved, *settings.exclude]))) if saved else settings

    def result(self, regions: Sequence[str] = (), timeout: float | None = None) -> Result:
        archive = self.archive(timeout)
        return analyse(archive, self.settings(archive), regions)

    def subject(self, archive: Archive) -> Subject:
        offered = archive.as_of(None).signals
        wanted = [name.strip().casefold() for name in self.request.settings.signal[:1]]
        return Subject.of(archive, next((name for name in offered if name.casefold() in wanted), next(iter(offered))))

    @cached_property
    def notes(self) -> list[Note]:
        """Those that this visitor may see, newest first."""
        if self.workspace is None:
            return []
        found, sharing = store.notes(self.workspace.edit_key), self.sharing
        if not sharing.regions:
            return found
        own = self.subject(self.archive())[:2]
        return [note for note in found if note.subject[:2] == own and note.region in sharing.regions]

    @property
    def judgement(self) -> Judgement:
        return Judgement(tuple(self.notes), self.workspace.levels if self.workspace else ())

    def _exclusions(self, archive: Archive) -> list[Exclusion]:
        """A date that is excluded for a file's region is excluded for the sums that it is in."""
        if not (self.workspace and self.workspace.exclusions):
            return []
        whole = archive.whole if isinstance(archive, RestrictedArchive) else archive
        own = self.subject(whole)
        saved = [one for one in self.workspace.exclusions if one.subject.signal in ("", own.signal)]
        found = [one.exclusion for one in saved if one.subject[:2] == own[:2]]
        finer = whole.levels[: whole.levels.index(own.level)] if own.level in whole.levels else None
        for level in ["", *finer] if finer is not None else []:
            parts = whole.at(level or None)
            theirs = applicable((one.exclusion for one in saved if one.subject[:2] == (FILE, level)), parts)
            found += for_parents(theirs, parts.regions, whole)
        return applicable(found, whole)
