"""Columns that mark some rows as void, or as cases that an agency may or may not count."""

import re

from data_sources.files import column_vocabulary as vocabulary
from data_sources.files.errors import AmbiguousFileError, listing, quote
from data_sources.files.infer.roles import Roles
from data_sources.files.read.columns import named_columns
from data_sources.files.read.labels import Labels, read_labels
from data_sources.files.read.verdicts import NO, VOID_WORDS, YES, is_void, marks_void
from data_sources.files.read_log import Draft
from data_sources.files.spec import Rule
from data_sources.files.table import Table

CLASSIFIED = re.compile(r"(lab(oratory)?[ -]|clinically )?(confirm(ed|ado|é)|probable)\b", re.I)
_DOUBTFUL = re.compile(
    r"suspect|sospech|possible|under (investigation|review)|pui$|unclassified|unconfirmed|contact$", re.I
)
# Each may be said of the record, or of the patient or a test.
_MAY_BE_VOID = re.compile(
    r"(inactive|cancell?ed|removed|withdrawn|merged|retracted|revoked|rescinded|superseded|rejected)$", re.I
)
_OF_THE_RECORD = frozenset({"record", "row", "case", "inv", "investigation", "event", "report", "cd", "code"})
_MOST_STATUSES, _MOST_COLUMNS = 30, 200


def propose_statuses(table: Table, roles: Roles, draft: Draft) -> None:
    ruled = {table.search(Rule.parse(rule).name) for rule in draft.spec.where}
    taken = {*named_columns(table, draft.spec), *roles.values} - set(table.find_all(draft.spec.status_columns))
    for column in (one for one in range(min(len(table.names), _MOST_COLUMNS)) if one not in taken):
        heading, named, sample = table.label(column), vocabulary.of(table.names[column]), set(table.sample(column))
        is_mark = marks_void(heading) and not (roles.values and len(sample) > 3 and table.kind(column) == "number")
        is_status = table.kind(column) == "text" or bool(named & (VOID_WORDS | {"active"}))
        is_status &= len(sample) <= _MOST_STATUSES and not named & (vocabulary.PLACE - {"state"} | {"name"})
        labels = read_labels(table, column, draft.spec) if is_status else None
        if is_mark or (labels and any(is_void(heading, text) for text in labels.texts)):
            draft.extend("status_columns", [heading])
        if labels and column not in ruled and not is_mark:
            _check_definition(labels, draft)


def _check_definition(labels: Labels, draft: Draft) -> None:
    texts = sorted(text for text in labels.texts if not is_void(labels.heading, text))
    doubtful = _doubtful(labels.named, texts, is_list=draft.spec.layout == "line-list")
    if 0 < len(doubtful) < len(texts) <= _MOST_STATUSES and not any(
        vocabulary.among(one, texts) for one in draft.spec.signal
    ):
        kept = [text for text in texts if text not in doubtful]
        # Suspect cases may be counted without the contacts.
        wider = sorted([*kept, *(text for text in doubtful if re.match(r"(?i)s$|suspect", text))])
        choices = dict.fromkeys(
            str(Rule(labels.heading, tuple(counted_statuses))) for counted_statuses in (kept, wider, texts)
        )
        cause = (
            f"In some rows {quote(labels.heading)} is {listing(doubtful, 'or')}, and agencies differ on counting those."
        )
        raise AmbiguousFileError(cause, "where", choices)


def _doubtful(named: frozenset[str], texts: list[str], is_list: bool) -> list[str]:
    """Agencies count confirmed and probable cases, and differ on the others."""
    is_of_record = "status" in named and named <= _OF_THE_RECORD | {"status", "class"}
    if is_list and any(map(CLASSIFIED.match, texts)):
        return [text for text in texts if _DOUBTFUL.match(text) or _MAY_BE_VOID.match(text)]
    if is_of_record and "C" in texts and set(texts) <= {*"CPSNU", ""}:
        # The initials of confirmed, probable, suspect, not a case and unknown.
        return [text for text in texts if text in ("S", "N")]
    if named & VOID_WORDS or named in ({"is", "active"}, {"active", "ind"}, {"active", "flag"}, {"record", "active"}):
        return list(filter((NO if "active" in named else YES).match, texts))
    return list(filter(_MAY_BE_VOID.match, texts)) if is_of_record else []
