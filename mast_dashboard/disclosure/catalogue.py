"""The data that a query names, as one reader may see them before any test is run."""

import weakref
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta

from data_sources import Archive, Dataset
from data_sources.regions import Region
from mast_dashboard import analyse
from mast_dashboard.analysis import stages
from mast_dashboard.analysis.conditions import conditions_of, signals_named
from mast_dashboard.analysis.inputs import PART_CELLS, Inputs, applicable, select
from mast_dashboard.analysis.scan import Plan, Scan, scan
from mast_dashboard.caching import cached_property, memoised
from mast_dashboard.disclosure.allow_list import SCANNED
from mast_dashboard.disclosure.masking import has_small_counts
from mast_dashboard.disclosure.outline import allowed_regions, outline
from mast_dashboard.disclosure.policy import EVERYTHING, Policy, RestrictedError
from mast_dashboard.disclosure.report import Report, disclose
from mast_dashboard.disclosure.subject import Subject
from mast_dashboard.query.settings import Settings
from mast_dashboard.query.values import EVERY_REGION, Exclusion
from mast_dashboard.workload import Workload


def _weight(inputs: Inputs) -> int:
    """A report on one region keeps all the data alive, so large data must count against it."""
    return inputs.cells + inputs.everyone.cells // 32


@dataclass(frozen=True, eq=False)
class Catalogue:
    """It says what can be asked for, and makes the Report."""

    _archive: Archive = field(repr=False)
    policy: Policy = EVERYTHING

    def __post_init__(self) -> None:
        level = self.policy.level or self._archive.base.provenance.level
        if self.policy.regions and self._archive.provenance.level not in ("", level):
            raise RestrictedError(f"This link shows chosen regions at the level {level}, and no other level.")

    @cached_property
    def dataset(self) -> Dataset:
        """The newest."""
        return self.as_of(None)

    def as_of(self, day: date | None) -> Dataset:
        return outline(self._archive, self._archive.as_of(day), self.policy)

    @property
    def levels(self) -> list[str]:
        """A file's own, and those that it adds up to. A sum would take in the regions that a link leaves out."""
        if not (finest := self._archive.base.provenance.level):
            return []
        return [self._archive.provenance.level] if self.policy.regions else [finest, *self._archive.levels]

    @property
    def groups(self) -> list[str]:
        return self._archive.groups

    @property
    def identity(self) -> Hashable:
        """For caches: new data make a new archive."""
        return weakref.ref(self._archive), self.policy

    def subject(self, settings: Settings) -> Subject:
        offered, wanted = self._archive.histories, [name.strip().casefold() for name in settings.signal[:1]]
        signal = next((name for name in offered if name.casefold() in wanted), next(iter(offered)))
        return Subject.of(self._archive, signal)

    def vintages(self, signal: str) -> tuple[date, ...]:
        return self._archive.vintages(signal)

    def lag(self, signal: str) -> timedelta:
        return self._archive.lag(signal)

    def fixes_settings(self, settings: Settings) -> bool:
        """Whether `report` takes only the saved ones."""
        return has_small_counts(self._archive, self.subject(settings).signal, settings.as_of, self.policy.hide_under)

    def exclusions_here(self, exclusions: Iterable[Exclusion]) -> list[Exclusion]:
        """With full names, and without those of other regions."""
        return applicable(exclusions, self.dataset)

    def by_size(self, settings: Settings) -> list[str]:
        """The regions, largest first: by population, else by their counties, else by their figures. Totals last."""
        places, members = self.dataset.regions, self.dataset.members
        values = self._inputs(settings, ()).signals[0].values
        # The order of two small regions must not say which of their hidden counts are the higher.
        sums = (values.mean() // self.policy.hide_under if self.policy.hide_under else values.sum()).fillna(0).to_dict()
        sizes = {name: place.population or len(members.get(name, ())) for name, place in places.items()}
        return sorted(places, key=lambda name: (places[name].kind == "total", -sizes[name], -sums.get(name, 0)))

    def check(self, settings: Settings, regions: Sequence[str] = ()) -> None:
        """Raises what `report` would for settings or regions that do not fit these data."""
        self._inputs(settings, regions)

    def complete_to(self, settings: Settings) -> date | None:
        return self._inputs(settings, ()).complete_to

    def workload(self, settings: Settings, regions: Sequence[str] = (), weeks: int = 0) -> Workload:
        inputs = self._inputs(settings, regions)
        everyone, signal = inputs.everyone.cells, inputs.signals[0]
        return Workload(
            everyone if stages.is_pooled(inputs, settings) else inputs.cells,
            everyone,
            chains=len(inputs.regions) if settings.method == "published" else 0,
            vintages=len(inputs.published),
            weeks=min(weeks, len(signal.values) * signal.step_days // 7),
            tables=len(self._archive.histories) * (1 + len(self.groups)),
        )

    # A page's two requests share one, and so do visitors with the same settings. A state's page reads 27.
    @memoised(
        108,
        lambda data, settings, regions=(): (data.identity, settings, tuple(regions)),
        lambda data, settings, regions=(): _weight(data._inputs(settings, regions)),
        most_cells=PART_CELLS,
        keeps_larger=False,
    )
    def report(self, settings: Settings, regions: Sequence[str] = ()) -> Report:
        return disclose(analyse(self._archive, settings, self._regions(settings, regions)), self.policy)

    @property
    def conditions(self) -> list[str]:
        """The diseases that these data list, if there are several."""
        return conditions_of(self._archive)

    def signals_named(self, texts: Sequence[str], is_strict: bool = True) -> list[str]:
        return signals_named(self._archive, texts, is_strict)

    def places(self, level: str) -> Mapping[str, Region]:
        """A scan's regions at one of its levels."""
        return self.dataset.regions if self.policy.regions else self._archive.base.at(level or None).regions

    def scan(self, settings: Settings, plan: Plan) -> Scan:
        """Where there are counts to hide, it has the alarms, their dates and their order, but no figure."""
        hides, plain = self.fixes_settings(settings), settings.changed(signal=(), exclude=())
        saved = self.policy.settings and self.policy.settings.changed(signal=(), exclude=(), as_of=settings.as_of)
        if hides and plain != saved:
            raise RestrictedError("This link hides small counts, so it keeps to its saved settings.")
        whole = scan(self._archive, plain, plan._replace(regions=self.policy.regions))
        if not hides:
            return whole
        alarms = whole.series[whole.series.stands.astype(bool)]
        shown = alarms[list(SCANNED)].assign(strength=alarms.strength.rank(method="first"))
        return replace(whole, series=shown.reindex(columns=alarms.columns), has_figures=False)

    def _inputs(self, settings: Settings, regions: Sequence[str]) -> Inputs:
        return select(self._archive, settings, self._regions(settings, regions))

    def _regions(self, settings: Settings, wanted: Sequence[str]) -> list[str]:
        """An exclusion that the reader gives must name a region that the reader may see, too."""
        saved = self.policy.settings.exclude if self.policy.settings else ()
        self.dataset.find(one.region for one in settings.exclude if one not in saved and one.region != EVERY_REGION)
        return allowed_regions(self.dataset, wanted, self.policy)
