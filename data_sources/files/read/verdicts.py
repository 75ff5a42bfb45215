"""What a cell says of its row: yes or no, a test's result, or that the row is void."""

import re
from typing import Literal

from data_sources.files import column_vocabulary as vocabulary
from data_sources.files.parse.numbers import is_absent

Result = Literal["positive", "negative", "unsettled", "blank", "other"]

YES = re.compile(r"(y|yes|t|true|1|1\.0|x|checked|ja|wahr|oui|vrai|s[ií])$", re.I)
NO = re.compile(r"(n|no|f|false|0|0\.0|unchecked|nein|falsch|non|faux)$", re.I)
NEGATIVE = re.compile(
    r"\b(n[eé]g(ati\w+)?\b|(not|non|un|no)[ -]?(detect|react|isolat|found|a case|case\b|growth)|"
    r"ruled out|discarded|absent)",
    re.I,
)
_UNSETTLED = re.compile(
    r"\b(inconclusive|indeterminate|equivocal|invalid|pending|not (tested|done|performed|ordered|run)|qns|rejected|"
    r"unsatisfactory|insufficient|cancell?ed)\b",
    re.I,
)
# A positive may be written as its type.
_POSITIVE = re.compile(r"\b(pos(iti\w+)?\b|detect|reactive|confirm|probable|suspect|present|h\d)|^[abp+]$", re.I)
_VOID = re.compile(
    r"((record|case|entry|report|log|logically) )?(del|deleted?|void|voided|dup|duplicated?|duplicado|doublon|"
    r"entered in error|test record|not? (a )?case|non ?case|ruled out|discarded|descartado|denotified|"
    r"does not meet (the )?case definition)( record| case| entry| report| of .*)?"
)
VOID_WORDS = frozenset({"deleted", "delete", "void", "voided", "duplicate", "dup", "duplicado", "doublon"})
_MARK_WORDS = frozenset(
    {
        "is",
        "flag",
        "ind",
        "indicator",
        "yn",
        "record",
        "row",
        "case",
        "report",
        "marked",
        "as",
        "of",
        "at",
        "on",
        "date",
        "id",
    }
)


def result_of(text: str) -> Result:
    if NEGATIVE.search(text) or NO.match(text):
        return "negative"
    if _UNSETTLED.search(text):
        return "unsettled"
    if _POSITIVE.search(text) or YES.match(text) or vocabulary.names_disease(text):
        return "positive"
    return "blank" if is_absent(text) else "other"


def marks_void(heading: str) -> bool:
    """Whether it is a heading such as `is_deleted`, `duplicate_of` or `record_valid`."""
    named = vocabulary.of(heading) - _MARK_WORDS
    return len(named) == 1 and named <= VOID_WORDS | {"valid"}


def is_void(heading: str, text: str) -> bool:
    """By the whole of the cell's words, or as an answer to its heading: a yes, or a date or an id."""
    if _VOID.fullmatch(vocabulary.phrase(text)):
        return text != heading
    if not marks_void(heading):
        return False
    if "valid" in vocabulary.of(heading):
        return NO.match(text) is not None
    return bool(YES.match(text) or (re.search("[1-9]", text) and not is_absent(text)))
