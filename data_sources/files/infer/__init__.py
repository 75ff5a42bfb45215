"""Cells → the spec that reads them, or the questions that remain. All guessing is here, and it only proposes."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from data_sources.errors import InputError
from data_sources.files.column_vocabulary import among
from data_sources.files.infer import (
    dates,
    essence,
    keys,
    line_lists,
    measures,
    numbers,
    roles,
    shares,
    signals,
    statuses,
    totals,
    versions,
)
from data_sources.files.infer.date_columns import propose_seasons
from data_sources.files.infer.mergers import propose_mergers
from data_sources.files.infer.questions import ReconsiderError, settled
from data_sources.files.read import cases, counts, filters, rows
from data_sources.files.read.result import Reading
from data_sources.files.read.seasons import stacked
from data_sources.files.read.timeline import read_timeline
from data_sources.files.read_log import Draft
from data_sources.files.spec import ReadSpec, Rule
from data_sources.files.table import Table


def inferred_reading(decode: Callable[[Draft], Table], given: ReadSpec, title: str) -> Reading:
    """Proposes a spec and reads by it, in one pass. What is `given` stands. Raises AmbiguousFileError if in doubt."""
    return settled(lambda cells, draft: _attempt(cells, draft, title), decode, given)


def _attempt(cells: Callable[[], Table], draft: Draft, title: str) -> Reading:
    """The steps of `read`, each after the proposals that it needs."""
    table = cells()
    columns = table.labels
    essence.propose_essence(table, draft)
    if draft.spec.signal and draft.spec.shares is None and any(map(shares.is_denominator, filter(None, columns))):
        _propose_shares_of_all(table, draft)
    propose_seasons(table, draft)
    table = stacked(table, draft.spec)
    visible = table.without(draft.spec.ignore)
    dating = dates.propose_dates(visible, draft)
    timeline = read_timeline(visible, draft)
    column_roles = roles.propose_roles(visible, timeline, dating, draft)
    statuses.propose_statuses(visible, column_roles, draft)
    table, timeline = rows.data_rows(visible, timeline, filters.kept_rows(table, draft), draft)
    if not column_roles.values:
        line_lists.propose_list(table, timeline, column_roles, dating, draft)
        return cases.read_cases(table, timeline, columns, title, draft)
    keys.propose_keys(table, timeline, column_roles, draft)
    numbers.propose_numbers(table, timeline, draft)
    versions.propose_versions(table, timeline, dating, draft)
    gathered, clues = counts.gather(table, timeline, draft), measures.clues_of(table, timeline, dating, draft)
    # Millions of rows are let go before the signals are built.
    del table, visible, timeline
    shares.propose_shares(gathered.cross, dating.is_essence, draft)
    signals.propose_default(gathered, dating.is_essence, draft)
    measures.propose_measures(gathered, clues, draft)
    propose_mergers(gathered, draft)
    totals.propose_totals(gathered, draft)
    return counts.finish(gathered, columns, title, draft)


def _propose_shares_of_all(table: Table, draft: Draft) -> None:
    """A chosen column is read alone, unless a reading of them all finds it to be a share."""
    whole = Draft(draft.spec.without(["signal"]))
    # What it had proposed before any question stands.
    with suppress(InputError, ReconsiderError):
        _attempt(lambda: replace(table), whole, "")
    if any(among(Rule.parse(rule).name, draft.spec.signal) for rule in whole.spec.shares or ()):
        draft.amend(shares=whole.spec.shares)
