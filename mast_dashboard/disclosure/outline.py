"""A data set's names and dates as one reader may see them, without its figures."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from data_sources import Archive, Dataset, InputError, Signal, lazy
from data_sources.dataset import FILE
from data_sources.regions import Region
from mast_dashboard.disclosure.policy import Policy

FILE_WARNINGS = "The file was read with warnings, which the workspace's editors can see."


def outline(archive: Archive, dataset: Dataset, policy: Policy) -> Dataset:
    """`dataset` is a snapshot of `archive`. With no restriction it is given as it is."""
    if not policy.is_restricted:
        return dataset
    regions = {name: place for name, place in dataset.regions.items() if policy.shows(name)}
    if not regions:
        raise InputError("The regions that this link shows are no longer in the data. Ask for a new link.")
    gazetteer = {
        name: place
        for name, place in dataset.gazetteer.items()
        if not policy.regions or any(parent.name in regions for parent in place.parents)
    }
    signals = lazy.LazyMapping(dataset.signals, lambda name: without_figures(dataset.signals[name], regions))
    provenance = replace(dataset.provenance, notes=_notes(archive, dataset, regions))
    return Dataset(signals, regions, provenance, dataset.vintage, gazetteer)


def without_figures(signal: Signal, regions: Mapping[str, Region]) -> Signal:
    names = signal.values.columns[signal.values.columns.isin(list(regions))]
    states = {None, *(place.state or name for name, place in regions.items())}
    omissions = tuple(one for one in signal.omissions if one.state in states)
    blank = pd.DataFrame(np.nan, signal.values.index, names)
    sizes = None if signal.denominator is None else blank
    return replace(
        signal, values=blank, suppressed=None, strata={}, denominator=sizes, reporters=None, omissions=omissions
    )


def allowed_regions(shown: Dataset, wanted: Sequence[str], policy: Policy) -> list[str]:
    """By their full names. A refusal suggests no region that the reader may not see."""
    return shown.find(wanted) or (list(shown.regions) if policy.regions else [])


def _notes(archive: Archive, dataset: Dataset, shown: Mapping[str, Region]) -> tuple[str, ...]:
    notes = dataset.provenance.notes
    if dataset.provenance.id == FILE:
        # A warning about a file may quote any of its cells.
        return tuple(dict.fromkeys(FILE_WARNINGS if note in archive.provenance.notes else note for note in notes))
    others = {text for name, place in dataset.regions.items() if name not in shown for text in (name, place.state)}
    others -= {None, *(place.state for place in shown.values())}
    return tuple(note for note in notes if not any(str(text) in note for text in others))
