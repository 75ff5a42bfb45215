"""A query resolved: the data that it names, its workspace's saved view, and what its visitor may see."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product
from uuid import NAMESPACE_OID, uuid5

from data_sources import Archive, InputError, load
from data_sources.dataset import FILE
from mast_dashboard.caching import cached_property
from mast_dashboard.config import DOWNLOAD_TIMEOUT
from mast_dashboard.disclosure import (
    NO_ANNOTATIONS,
    Annotations,
    Catalogue,
    Note,
    OfTheDay,
    Plan,
    Policy,
    Report,
    RestrictedError,
    Subject,
)
from mast_dashboard.disclosure.relatives import carried, for_parents
from mast_dashboard.query.request import Query, Request, parse
from mast_dashboard.query.resets import reset_by
from mast_dashboard.query.saved_view import expanded
from mast_dashboard.query.settings import DEFAULT_SOURCE, Settings
from mast_dashboard.query.values import Exclusion
from mast_dashboard.rehearsal.scores import Rehearsal, rehearse
from mast_dashboard.text.rows import chosen_state, narrowed
from mast_dashboard.watchlist.entries import Watchlist, ranked
from mast_dashboard.workspaces import exports, store, uploads
from mast_dashboard.workspaces.records import Export, Link, Workspace

_ONLY_A_PART = "This link shows only a part of its workspace's own data, and nothing else."


@dataclass(frozen=True, eq=False)
class Scope:
    """Without a workspace, it is just what `given` says. Any property may raise one of the user errors.

    `file` is a command's own. `draft` stands in for the stored workspace, to try a change before it is saved.
    With no `timeout`, a download is waited for, and shows its progress.
    """

    given: Query
    timeout: float | None = DOWNLOAD_TIMEOUT
    file: Archive | None = None
    draft: Workspace | None = None

    @classmethod
    def of(cls, key: str, source: str = "", timeout: float | None = DOWNLOAD_TIMEOUT) -> "Scope":
        """`source` is one of a state's three."""
        return cls({"workspace": [key], **({"source": [source]} if source else {})}, timeout)

    @classmethod
    def of_draft(cls, workspace: Workspace, **given: Sequence[str]) -> "Scope":
        return cls({"workspace": [workspace.edit_key], **given}, draft=workspace)

    # Who is asking

    @property
    def key(self) -> str:
        return next((text.strip() for text in self.given.get("workspace", ()) if text.strip()), "")

    @cached_property
    def workspace(self) -> Workspace | None:
        return self.draft or (store.by_key(self.key) if self.key else None)

    @property
    def link(self) -> Link | None:
        """The reading link that was opened, if it was one."""
        return next((one for one in self.workspace.links if one.key == self.key), None) if self.workspace else None

    @property
    def is_restricted(self) -> bool:
        return bool(self.link and self.link.is_restricted)

    @property
    def shown_regions(self) -> tuple[str, ...]:
        """None means all."""
        return self.link.regions if self.link else ()

    @property
    def may_edit(self) -> bool:
        """By the editing key, or by the staff key, which the store opens only for a colleague."""
        return bool(self.workspace and not self.link)

    @property
    def editable(self) -> Workspace:
        if not (self.workspace and self.may_edit):
            raise InputError("Nothing was changed: that takes the workspace's editing link.")
        return self.workspace

    # What is asked

    @cached_property
    def saved(self) -> Query:
        """For a narrowed link, it names no region that the link hides."""
        view = dict(self.workspace.view) if self.workspace else {}
        # Earlier releases saved one, which would hide every later alarm.
        view.pop("end", None)
        if (link := self.link) and link.regions:
            view |= {"level": (link.level,) if link.level else (), "state": ()}
            view["region"] = tuple(name for name in view.get("region", ()) if name in link.regions)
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
        kind = self.workspace and self.workspace.kind
        asked = parse(self.query, bool(self.file) or self.shows_exports or kind == "state")
        if self.is_restricted and not self.shows_exports:
            saved = parse(self.saved).origin
            is_other = kind == "exports" or asked.origin.source != saved.source
            if is_other or (self.shown_regions and asked.origin.level != saved.level):
                raise RestrictedError(_ONLY_A_PART)
        return asked

    @property
    def public_request(self) -> Request:
        """For the pages that show CDC's three diseases, whatever data are chosen."""
        if self.is_restricted:
            raise RestrictedError(_ONLY_A_PART)
        saved = defaultdict[tuple[str, str, str], tuple[Exclusion, ...]](tuple)
        for one in self.workspace.exclusions if self.workspace else ():
            saved[one.subject[:3]] += (one.exclusion,)
        asked = replace(self.request, saved_exclusions=saved)
        if not self.shows_exports:
            return asked
        # A file's dates and signals say nothing of CDC's.
        kept = {name: value for name, value in asked.settings if name not in reset_by(["source"])}
        return replace(asked, settings=Settings(**kept))

    # The data

    @cached_property
    def stored(self) -> Workspace | None:
        """The workspace or the upload whose exports are in view."""
        if id := self.request.origin.upload:
            return uploads.load(id).workspace
        return self.workspace if self.shows_exports else None

    @property
    def revision(self) -> str:
        """It differs after any change to the workspace or the upload, and after none to another."""
        if not (held := self.workspace or self.stored):
            return ""
        items: list[Export | Note] = [*store.exports(held.edit_key), *store.notes(held.edit_key)]
        return str(uuid5(NAMESPACE_OID, held.model_dump_json() + "".join(one.id for one in items)))

    @cached_property
    def _archive(self) -> Archive:
        origin = self.request.origin
        if not (whole := self.file or (self.stored and exports.archive(self.stored))):
            source = origin.source or DEFAULT_SOURCE
            return load(source, origin.level, progress=self.timeout is None, timeout=self.timeout).at(
                None, origin.group
            )
        level = origin.given_level or (self.link and self.link.regions and self.link.level) or None
        # A stored view may name a public source's level, and means the file's own regions by it.
        if level in {"state", "county", "country"} - set(whole.levels) and (level,) == self.saved.get("level"):
            level = None
        return whole.at(level, origin.group)

    @cached_property
    def data(self) -> Catalogue:
        everything = Catalogue(self._archive)
        if not (self.link and self.link.is_restricted):
            return everything
        saved = parse(self.saved, self.shows_exports)
        group = saved.origin.group or ""
        with suppress(InputError):
            group = self._archive.at(None, group).provenance.group
        policy = Policy(
            self.link.regions,
            self.link.level,
            self.link.hide_under,
            signal=everything.subject(saved.settings).signal,
            group=group,
            settings=saved.settings.changed(exclude=self._exclusions),
        )
        return Catalogue(self._archive, policy)

    @cached_property
    def settings(self) -> Settings:
        """With the saved exclusions that are about these data."""
        settings = self.request.settings
        excluded = tuple(dict.fromkeys([*self._exclusions, *self.here(settings.exclude)]))
        return settings.changed(exclude=excluded) if excluded else settings

    def here(self, exclusions: Sequence[Exclusion]) -> list[Exclusion]:
        """Those of a query, which outlast a change of level. A narrowed link must not learn which other names exist."""
        return list(exclusions) if self.shown_regions or not exclusions else carried(exclusions, self._archive)

    @property
    def subject(self) -> Subject:
        return self.data.subject(self.request.settings)

    def report(self, regions: Sequence[str] = ()) -> Report:
        return self.data.report(self.settings, regions)

    @cached_property
    def chosen(self) -> Report:
        """On the regions that the query names, or else on all."""
        return self.report(self.request.view.region)

    @cached_property
    def rehearsal(self) -> Rehearsal:
        return rehearse(narrowed(self.chosen, self.request.view), self.request.view, self.annotations)

    @cached_property
    def watchlist(self) -> Watchlist:
        """A link that hides counts keeps to the saved choices: the list at another risk would give one away."""
        data, settings = self.data, self.request.settings
        view = parse(self.saved, self.shows_exports).view if data.fixes_settings(settings) else self.request.view
        pinned, muted, any_case = (
            data.signals_named(getattr(view, name), is_strict=name not in self.saved)
            for name in ("pin", "mute", "any_case")
        )
        plan = Plan(view.false_alarms, tuple(muted), tuple(any_case), self._every_exclusion)
        scan, place = data.scan(settings, plan), chosen_state(data.dataset, self.request.view)
        within = [name for name, one in data.dataset.regions.items() if place and one.state == place]
        for name in self.request.view.region:
            # A saved region may have left the data, and must not widen the list by that.
            within += data.dataset.find([name]) if name not in self.saved.get("region", ()) else [name]
        return Watchlist(scan, ranked(scan, data, [*pinned, *any_case], within), pinned, muted, any_case)

    @property
    def _every_exclusion(self) -> tuple[tuple[str, str, tuple[Exclusion, ...]], ...]:
        """By signal and level, as each series' own page has them. Those in the query are of the signal in view."""
        saved = {one.subject.signal for one in self.workspace.exclusions} if self.workspace else set()
        base, given = self._archive.base, tuple(self.here(self.request.settings.exclude))
        if given and self.data.fixes_settings(self.request.settings):
            raise RestrictedError("This link hides small counts, so it cannot leave out dates.")
        by_table = [(self.subject.signal, self.subject.level if base.levels else "", given)] if given else []
        for signal, level in product((one for one in base.histories if saved & {one, ""}), ["", *base.levels]):
            with suppress(InputError):
                by_table.append((signal, level, tuple(self.saved_exclusions(base.at(level or None), (signal,)))))
        return tuple(by_table)

    # What the team has added

    @cached_property
    def notes(self) -> list[Note]:
        """Those that this visitor may see, newest first."""
        notes = store.notes(self.workspace.edit_key) if self.workspace else []
        if not self.shown_regions:
            return notes
        return [note for note in notes if note.subject[:2] == self.subject[:2] and note.region in self.shown_regions]

    @property
    def annotations(self) -> Annotations:
        if not (workspace := self.workspace):
            return NO_ANNOTATIONS
        return Annotations(
            tuple(self.notes), workspace.levels, self.saved_exclusions, workspace.exclusions, self._of_the_day
        )

    @cached_property
    def _of_the_day(self) -> OfTheDay | None:
        if not ((day := self.request.settings.as_of) and (workspace := self.workspace)):
            return None
        for earlier in store.earlier_settings(workspace.edit_key, day, most=1):
            if earlier.view is None:
                return OfTheDay()
            workspace = workspace.changed(view=earlier.view, exclusions=earlier.exclusions, levels=earlier.levels)
        if day < workspace.created_at.astimezone().date():
            return OfTheDay()
        # The same data, under what was saved then.
        of_data = {
            name: values for name, values in self.given.items() if name in ("source", "level", "group", "signal")
        }
        then = Scope.of_draft(workspace, **of_data)
        moved = (
            name
            for name in ("level", "group", "signal")
            if name not in of_data and workspace.view.get(name, ())[:1] != self.workspace.view.get(name, ())[:1]
        )
        return OfTheDay(then.request.settings, workspace.levels, then.saved_exclusions, tuple(moved))

    @cached_property
    def _exclusions(self) -> list[Exclusion]:
        has_any = self.workspace and self.workspace.exclusions
        return self.saved_exclusions(self._archive, self.request.settings.signal) if has_any else []

    def saved_exclusions(self, archive: Archive, signal: tuple[str, ...]) -> list[Exclusion]:
        """A date that is excluded for a file's region is excluded for the sums that it is in."""
        data = Catalogue(archive)
        subject, every = data.subject(Settings(signal=signal)), self.workspace.exclusions if self.workspace else ()
        saved = [one for one in every if one.subject.signal in ("", subject.signal)]
        excluded = [one.exclusion for one in saved if one.subject[:2] == subject[:2]]
        levels = archive.levels
        for level in ["", *levels[: levels.index(subject.level)]] if subject.level in levels else []:
            parts = Catalogue(archive.at(level or None))
            theirs = parts.exclusions_here(one.exclusion for one in saved if one.subject[:2] == (FILE, level))
            excluded += for_parents(theirs, parts.dataset.regions, archive)
        return data.exclusions_here(excluded)
