"""Which rows count: those that the spec's `where` keeps, and that no column marks as void."""

import numpy as np

from data_sources.errors import InputError
from data_sources.files import column_vocabulary as vocabulary
from data_sources.files.advice import Advice
from data_sources.files.errors import counted, listing, quote
from data_sources.files.read.verdicts import is_void
from data_sources.files.read_log import ReadLog
from data_sources.files.spec import Rule
from data_sources.files.table import Table

_MOST_QUOTED = 8


def kept_rows(table: Table, log: ReadLog) -> np.ndarray:
    """A column whose values `where` lists to keep is judged by that alone."""
    kept, ruled = np.ones(len(table.rows), bool), []
    for rule in map(Rule.parse, log.spec.where):
        column = table.find(rule.name)
        ruled += [column] if rule.keep else []
        cells = table.column(column)
        held = list(map(vocabulary.spelling, cells.labels.to_pylist()))
        wanted = set(map(vocabulary.spelling, rule.values))
        is_named = np.array([text in wanted for text in held])
        if rule.keep and not is_named.any():
            raise InputError(f"No row's {quote(rule.name)} is {listing(rule.values, 'or')}. {_holds(table, column)}")
        if rule.keep and (absent := [one for one in rule.values if vocabulary.spelling(one) not in held]):
            log.warn(f"No row's {quote(rule.name)} is {listing(absent, 'or')}. {_holds(table, column)}")
        kept &= (matching := (is_named == rule.keep)[cells.codes])
        which = f"{'is not' if rule.keep else 'is'} {listing(rule.values, 'or')}"
        log.say(f"Left out: {counted(int((~matching).sum()), 'row')} whose {quote(rule.name)} {which}.")
    for column in (one for one in table.find_all(log.spec.status_columns) if one not in ruled):
        cells, heading = table.column(column), table.label(column)
        texts = cells.labels.to_pylist()
        is_out = np.array([is_void(heading, text) for text in texts])
        if rows := int((matching := is_out[cells.codes]).sum()):
            kept &= ~matching
            # Its cells are not quoted: one may say whose duplicate the row is.
            cause = f"Not counted: {counted(rows, 'row')} that {quote(heading)} marks as deleted, duplicate or no case."
            log.warn(cause, " To choose the rows, set ", Advice("where"), ".")
    return kept


def _holds(table: Table, column: int) -> str:
    """Many different values may be people's names, and a message is stored."""
    texts = sorted(table.column(column).labels[: 4 * _MOST_QUOTED].to_pylist())
    return f"It holds {listing(texts)}." if len(texts) <= min(3 * _MOST_QUOTED, len(table.rows) / 5) else ""
