"""The columns of values, by the spec."""

from data_sources.errors import InputError
from data_sources.files import column_vocabulary as vocabulary
from data_sources.files.advice import Advice, Message
from data_sources.files.read.timeline import Timeline
from data_sources.files.spec import COLUMNS, ReadSpec, Rule
from data_sources.files.table import Table


def named_columns(table: Table, spec: ReadSpec) -> list[int]:
    return table.find_all(*(getattr(spec, name) for name in COLUMNS))


def signal_columns(table: Table, spec: ReadSpec) -> list[int]:
    """Those that `signal` names, if it names columns and not labels. A share takes more columns than its own."""
    if any(vocabulary.among(Rule.parse(rule).name, spec.signal) for rule in spec.shares or ()):
        return []
    named = [column for name in spec.signal if (column := table.search(name)) is not None]
    has_labels = spec.signal_columns or vocabulary.of(" ".join(table.names)) & vocabulary.MEASURE
    return table.find_all(spec.signal) if named and (len(named) == len(spec.signal) or not has_labels) else []


def value_columns(table: Table, timeline: Timeline, spec: ReadSpec) -> list[int]:
    """A wide file's are all its other columns of figures, so that a new region is read. A line list has none."""
    if spec.layout == "line-list":
        return []
    if timeline.across:
        return timeline.columns
    values = signal_columns(table, spec) or table.find_all(spec.value_columns)
    if not values and spec.layout == "wide":
        taken, ignored = set(named_columns(table, spec)), set(spec.ignore)
        others = (c for c, label in enumerate(table.labels) if c not in taken and label not in ignored)
        values = [column for column in others if table.kind(column) in ("number", "absent")]
    if not values:
        line_list = Advice("layout", ("line-list",))
        raise InputError(
            Message("No column holds counts. Name it with ", Advice("signal"), ", or set ", line_list, ".")
        )
    if set(values) & {*timeline.columns, *table.find_all(spec.region_column)}:
        raise InputError("A column cannot be both a signal and the dates or the regions.")
    return values


def flagged_column(table: Table, flag: int, values: list[int]) -> int | None:
    """The column of values whose heading a flag's begins with; or the only one; or the one before it."""
    heading, others = vocabulary.phrase(table.label(flag)), [column for column in values if column != flag]
    named = [column for column in others if f"{heading} ".startswith(f"{vocabulary.phrase(table.label(column))} ")]
    candidates = named or (others if len(others) == 1 else [flag - 1] if flag - 1 in others else [])
    return max(candidates, key=lambda column: len(table.label(column)), default=None)
