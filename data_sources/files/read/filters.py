"""Which rows count: those that the spec's `where` keeps, and that no column marks as void."""

import re

import numpy as np

from data_sources.errors import InputError
from data_sources.files import column_vocabulary as vocabulary
from data_sources.files.advice import Advice
from data_sources.files.errors import counted, listing, quote
from data_sources.files.parse.numbers import is_absent
from data_sources.files.read_log import ReadLog
from data_sources.files.spec import Rule
from data_sources.files.table import Table

YES = re.compile(r"(y|yes|t|true|1|1\.0|x|ja|oui|s[ií])$", re.I)
NO = re.compile(r"(n|no|f|false|0|0\.0|nein|non)$", re.I)
_VOID = re.compile(
    r"(log(ically)? ?)?del(eted?)?$|void|dup(licate\w*|e)?\b|merged|cancel|withdrawn|retracted|revoked|rescinded|"
    r"removed|superseded|(entered )?in error|erroneous|test (record|patient)|not? (a )?case\b|non ?case|ruled out|"
    r"discarded|does not meet|denotified",
    re.I,
)
_MARKS_VOID = frozenset({"deleted", "delete", "void", "voided", "duplicate", "dup", "cancelled", "canceled", "removed"})
_MOST_QUOTED = 8
_MARKS_VALID = frozenset({"active", "valid"})
_MARK_WORDS = frozenset({"is", "flag", "ind", "indicator", "yn", "record", "row", "case", "report", "marked", "as"})
_MARK_WORDS |= {"of", "at", "on", "date", "id"}


def marks_void(heading: str) -> bool:
    """Whether it is a heading such as `is_deleted`, `duplicate_of` or `record_valid`."""
    named = vocabulary.of(heading) - _MARK_WORDS
    is_valid = "valid" in named or vocabulary.of(heading) & {"is", "record", "row", "ind", "flag"}
    return len(named) == 1 and bool(
        named & _MARKS_VOID or (named & _MARKS_VALID and is_valid and "case" not in heading.lower())
    )


def is_void(heading: str, text: str) -> bool:
    """By the cell's own words, or as an answer to its heading."""
    if not marks_void(heading):
        return _VOID.match(vocabulary.phrase(text)) is not None
    if vocabulary.of(heading) & _MARKS_VALID:
        return NO.match(text) is not None
    return not (
        NO.match(text) or (is_absent(text) and not YES.match(text)) or re.match(r"not?\b|unique|original", text, re.I)
    )


def kept_rows(table: Table, log: ReadLog) -> np.ndarray:
    """A column that `where` names is judged by that alone."""
    kept, ruled = np.ones(len(table.rows), bool), []
    for rule in map(Rule.parse, log.spec.where):
        ruled.append(column := table.find(rule.name))
        cells = table.column(column)
        texts, wanted = cells.labels.to_pylist(), set(map(vocabulary.spelling, rule.values))
        is_named = np.array([vocabulary.spelling(text) in wanted for text in texts])
        if rule.keep and not is_named.any():
            raise InputError(f"No row's {quote(rule.name)} is {listing(rule.values, 'or')}. {_holds(table, column)}")
        held = set(map(vocabulary.spelling, texts))
        if rule.keep and (absent := [one for one in rule.values if vocabulary.spelling(one) not in held]):
            log.warn(f"No row's {quote(rule.name)} is {listing(absent, 'or')}. {_holds(table, column)}")
        kept &= (own := (is_named == rule.keep)[cells.codes])
        which = f"{'is not' if rule.keep else 'is'} {listing(rule.values, 'or')}"
        log.say(f"Left out: {counted(int((~own).sum()), 'row')} whose {quote(rule.name)} {which}.")
    for column in (one for one in table.find_all(log.spec.status_columns) if one not in ruled):
        cells, heading = table.column(column), table.label(column)
        texts = cells.labels.to_pylist()
        is_out = np.array([is_void(heading, text) for text in texts])
        if rows := int((own := is_out[cells.codes]).sum()):
            kept &= ~own
            marks = [text for text, out in zip(texts, is_out, strict=True) if out]
            which = f"is {listing(marks, 'or')}" if len(marks) <= _MOST_QUOTED else "is filled"
            cause = f"Not counted: {counted(rows, 'row')} whose {quote(heading)} {which}. To choose the rows, set "
            log.warn(cause, Advice("where"), ".")
    return kept


def _holds(table: Table, column: int) -> str:
    """Many different values may be people's names, and a message is stored."""
    texts = sorted(table.column(column).labels[: 4 * _MOST_QUOTED].to_pylist())
    return f"It holds {listing(texts)}." if len(texts) <= min(3 * _MOST_QUOTED, len(table.rows) / 5) else ""
