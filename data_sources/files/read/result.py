"""What reading a file gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from data_sources import lazy
from data_sources.archive import Archive, Vintages, cells_of
from data_sources.case_counts import CaseCounts
from data_sources.dataset import FILE, Dataset, Provenance, Signal
from data_sources.errors import InputError
from data_sources.files.advice import Advice
from data_sources.files.errors import counted, listing, quote
from data_sources.files.read.incomplete_reports import days_in_doubt, incomplete_days_of
from data_sources.files.read_log import ReadLog
from data_sources.files.spec import NO_COLUMN, ReadSpec
from data_sources.levels import levels_of
from data_sources.region_names import resolve_regions
from data_sources.regions import Region


@dataclass(frozen=True)
class Reading:
    """A file's data, and the log of how it was read. `options` is the spec that reads it this way again.

    `signals` names all that could have been chosen. `vintages` are the signals on each day of publication that the
    file records, ending with those of `dataset`. A line list's are all built from its `cases`.
    """

    dataset: Dataset
    summary: tuple[str, ...]
    warnings: tuple[str, ...]
    columns: tuple[str, ...]
    options: ReadSpec
    suggested_incomplete_days: int
    signals: tuple[str, ...] = ()
    vintages: Vintages = field(default_factory=dict)
    cases: CaseCounts | None = None

    @property
    def cells(self) -> int:
        if self.cases:
            return self.cases.size if lazy.is_lazy(self.dataset.signals) else self.cases.cells
        return sum(map(cells_of, self.vintages.values())) or cells_of(self.dataset.signals)

    def with_cases(self, cases: CaseCounts) -> "Reading":
        dataset = replace(self.dataset, signals=cases.newest())
        return replace(self, dataset=dataset, vintages=cases.vintages(dataset.signals), cases=cases)

    @cached_property
    def archive(self) -> Archive:
        if len(self.vintages) < 2:
            return Archive.of(self.dataset)
        return Archive.of_vintages(self.vintages, self.dataset.regions, self.dataset.provenance)


def reading_of(
    signals: Mapping[str, Signal], regions: dict[str, Region], level: str, columns: list[str], title: str, log: ReadLog
) -> Reading:
    """`level` is what the file calls its regions, or nothing if they overlap and cannot be added up."""
    first, regions = next(iter(signals.values())), _with_totals(regions, log)
    log.say(f"{counted(len(regions), 'region')}: {listing(regions)}.")
    if level and (first.unit == "count" or first.denominator is not None) and (levels := levels_of(regions)):
        log.say("They can be added up: set ", Advice("level", tuple(levels), rereads=False), ".")
    if first.strata:
        log.say(f"The groups are {listing(first.strata)}. To test one, set ", Advice("group", rereads=False), ".")
    if len(signals) > 1:
        log.say(f"The signal is {quote(first.name)} unless another is chosen.")
    if log.spec.ignore:
        log.say(f"Left out of the reading: {listing(log.spec.ignore)}.")
    summary, warnings = tuple(log.summary), tuple(log.warnings)
    provenance = Provenance(FILE, title, notes=warnings, level=level, incomplete_days=days_in_doubt(log.spec))
    dataset = Dataset(signals, regions, provenance)
    return Reading(dataset, summary, warnings, tuple(columns), log.spec, incomplete_days_of(first))


def _with_totals(regions: dict[str, Region], log: ReadLog) -> dict[str, Region]:
    totals, wanted = [name for name in log.spec.subtotals or () if name in regions], log.spec.total
    if wanted == NO_COLUMN and len(regions) > 1:
        return {name: replace(one, kind="other") if one.kind == "total" else one for name, one in regions.items()}
    if wanted not in (None, NO_COLUMN):
        try:
            totals += resolve_regions([wanted or ""], regions)
        except InputError:
            cause = f"There is no region {quote(wanted or '')} to be the total. There are {listing(regions)}."
            raise InputError(cause) from None
    if totals:
        said = f"{listing(totals)}: a total of other regions, shown as such and not counted among them."
        log.say(said, " If that is wrong, set ", Advice("total"), ".")
    return regions | {name: replace(regions[name], kind="total") for name in totals}
