"""How the values are written: their decimal mark, and what a flag beside a blank means."""

import re

from data_sources.files import column_vocabulary as vocabulary
from data_sources.files.decode.cells import matching
from data_sources.files.errors import AmbiguousFileError, quote
from data_sources.files.parse.numbers import Mark, NumberCells, is_absent
from data_sources.files.read.columns import flagged_column, value_columns
from data_sources.files.read.cross_table import number_cells
from data_sources.files.read.labels import labels_in
from data_sources.files.read.timeline import Timeline
from data_sources.files.read_log import Draft
from data_sources.files.spec import NO_COLUMN
from data_sources.files.table import Table

_ZERO = re.compile(r"(0|zero|nil|none|no (reported )?cases?( reported)?|true zero)$", re.I)
_DASH = re.compile(r"[-–—]$")
# As in CDC's tables of notifiable diseases: unavailable, not reportable, not notifiable, not published, not calculated.
_NOT_KNOWN = re.compile(r"(u|n|nn|np|nc|m)$", re.I)


def propose_numbers(table: Table, timeline: Timeline, draft: Draft) -> None:
    values = value_columns(table, timeline, draft.spec)
    cells = number_cells(table, values)
    if draft.spec.decimal is None and cells.with_mark.any():
        labelled = [text for labels in labels_in(table, draft.spec.signal_columns, draft.spec) for text in labels.texts]
        names = [table.title] if draft.spec.layout == "wide" else [*labelled, *map(table.label, values)]
        draft.propose(decimal=_decimal(cells, names, table.grid.delimiter))
    for flags in labels_in(table, draft.spec.flag_columns, draft.spec):
        if (column := flagged_column(table, flags.column, values)) is None or draft.spec.zero_flags == ():
            continue
        has_zeros = table.column(column).matches(r"^0+([.,]0*)?$").any()
        for flag in sorted(set(flags.at((~table.filled(column)).nonzero()[0])) - {"", *(draft.spec.zero_flags or ())}):
            if _ZERO.match(flag) or (_DASH.match(flag) and not has_zeros):
                draft.extend("zero_flags", [flag])
            elif _DASH.match(flag) or not (has_zeros or is_absent(flag) or _NOT_KNOWN.match(flag)):
                cause = f"Blanks are flagged {quote(flag)} in {quote(flags.heading)}, which may or may not mean zero."
                if not draft.given.zero_flags:
                    raise AmbiguousFileError(cause, "zero_flags", (flag, NO_COLUMN))


def _decimal(cells: NumberCells, names: list[str], delimiter: str | None) -> str:
    bare, written, marked = cells.bare, cells.marks >= Mark.NUMBER, cells.with_mark
    point, comma = marked & cells.fit("point"), marked & cells.fit("comma")
    only_point, only_comma = (point & ~comma).sum(), (comma & ~point).sum()
    if only_point or only_comma or not point.any():
        return "comma" if only_comma > only_point else "point"
    # Every mark is followed by exactly three digits.
    has_commas, has_points = (point & matching(bare, ",")).any(), (point & matching(bare, r"\.")).any()
    fractional = any(
        vocabulary.is_rate(name) or vocabulary.of(name) & (vocabulary.PROPORTION | vocabulary.AVERAGE) for name in names
    )
    hundreds = (written & matching(bare, r"^[1-9]\d\d$")).sum()
    ungrouped = (written & matching(bare, r"^\d{4,}$")).any()
    if not fractional and not ungrouped and has_commas != has_points and min(point.sum(), hundreds) >= 5:
        return "point" if has_commas else "comma"
    if delimiter != ";" and (fractional if has_points else delimiter != "\t" or not fractional):
        return "point"
    raise cells.ask(point)
