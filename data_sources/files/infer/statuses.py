"""Columns that mark some rows as void, or as cases that an agency may or may not count."""

import re

from data_sources.files import column_vocabulary as vocabulary
from data_sources.files.errors import AmbiguousFileError, listing, quote
from data_sources.files.infer.roles import Roles
from data_sources.files.read.columns import named_columns
from data_sources.files.read.filters import is_void, marks_void
from data_sources.files.read.labels import read_labels
from data_sources.files.read_log import Draft
from data_sources.files.spec import Rule
from data_sources.files.table import Table

CLASSIFIED = re.compile(r"(lab(oratory)?[ -]|clinically )?(confirmed|probable)\b", re.I)
_DOUBTFUL = re.compile(r"suspect|possible|under (investigation|review)|pui$|unclassified|unconfirmed", re.I)
_MOST_STATUSES, _MOST_COLUMNS = 30, 200
# Under these, "removed" or "cancelled" may be said of something other than the record.
_OF_OTHERS = vocabulary.PLACE | vocabulary.GROUP | {"name", "street", "address", "appointment", "vaccine", "interview"}


def propose_statuses(table: Table, roles: Roles, draft: Draft) -> None:
    ruled = {table.search(Rule.parse(rule).name) for rule in draft.spec.where}
    taken = ruled | {*named_columns(table, draft.spec), *roles.values}
    for column in (one for one in range(min(len(table.names), _MOST_COLUMNS)) if one not in taken):
        heading, named = table.label(column), vocabulary.of(table.names[column])
        if marks_void(heading) and not (
            roles.values and len(set(table.sample(column))) > 3 and table.kind(column) == "number"
        ):
            draft.extend("status_columns", [heading])
        elif (
            table.kind(column) == "text" and not named & _OF_OTHERS and len(set(table.sample(column))) <= _MOST_STATUSES
        ):
            labels = read_labels(table, column, draft.spec)
            if labels and any(is_void(heading, text) for text in labels.texts):
                draft.extend("status_columns", [heading])
    for column in (one for one in roles.labels if not roles.values and one not in ruled):
        _check_definition(table, column, draft)


def _check_definition(table: Table, column: int, draft: Draft) -> None:
    """Agencies count confirmed and probable cases, and differ on the others."""
    if not any(map(CLASSIFIED.match, table.sample(column))) or not (labels := read_labels(table, column, draft.spec)):
        return
    texts = sorted(text for text in labels.texts if not is_void(labels.heading, text))
    doubtful = [text for text in texts if _DOUBTFUL.match(text)]
    if (
        doubtful
        and len(texts) <= _MOST_STATUSES
        and not any(vocabulary.among(name, texts) for name in draft.spec.signal)
    ):
        choices = [Rule(labels.heading, tuple(own)) for own in ([t for t in texts if t not in doubtful], texts)]
        cause = (
            f"Some cases' {quote(labels.heading)} is {listing(doubtful, 'or')}, and agencies differ on counting those."
        )
        raise AmbiguousFileError(cause, "where", map(str, choices))
