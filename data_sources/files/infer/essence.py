"""What ESSENCE's own headings settle: its tables, from TableBuilder, and its time series."""

import re
from datetime import date

from data_sources.errors import InputError
from data_sources.files import column_vocabulary as vocabulary
from data_sources.files.advice import Advice, Message
from data_sources.files.errors import AmbiguousFileError, listing
from data_sources.files.parse.weeks import year_and_week
from data_sources.files.read.region_names import are_states
from data_sources.files.read_log import Draft
from data_sources.files.table import Table
from data_sources.region_names import with_state

# A detector's output, for the percentage or for either count.
_DETECTOR = re.compile(r"(expected|levels|color( id)?|alt text|details)( (data|all) count)?")
_AS_A_MONTH = re.compile(r"[a-z]{3}[- ]\d\d|\d\d-[a-z]{3}|\d{4}-\d\d-01|\d\d?/0?1/\d+", re.I)


def propose_essence(table: Table, draft: Draft) -> None:
    """Leaves out the columns that are no data, or that repeat another."""
    if not table.is_essence:
        return
    labels = {vocabulary.phrase(label): label for label in table.labels}
    fields = [name.removesuffix(" display") for name in labels if name.endswith(" display")]
    spare = [
        name for name in labels if _DETECTOR.fullmatch(name) or name.removesuffix(" raw") in labels.keys() - {name}
    ]
    spare += [f"{field} id" for field in fields if field != "fips"]
    spare += ["title", "line label"] if fields else ["title"] if "line label" in labels else []
    # Beside its two counts, `count` is their percentage.
    spare += (
        ["count"]
        if labels.keys() & {"all count", "denominator"} and labels.keys() & {"data count", "numerator"}
        else []
    )
    wanted = [*draft.spec.signal, draft.spec.region_column or "", *(draft.spec.value_columns or ())]
    draft.extend(
        "ignore", [labels[name] for name in spare if name in labels and not vocabulary.among(labels[name], wanted)]
    )
    draft.propose(values="new")


def propose_mmwr(periods: list[str], draft: Draft) -> None:
    """ESSENCE writes a month as it does a week. Months never pass 12, and do not lie ahead."""
    if converted := list(filter(_AS_A_MONTH.fullmatch, periods)):
        raise InputError(
            f"A spreadsheet has taken weeks 1 to 12 for months, and written {listing(converted[:2])}. "
            "Use the file as it was exported, without saving it again."
        )
    weeks = list(filter(None, map(year_and_week, periods)))
    if weeks and max(number for _, number in weeks) <= 12 and max(weeks) <= date.today().timetuple()[:2]:
        if len({year for year, _ in weeks}) > 1:
            raise InputError("The data are monthly, or coarser. Export them again by day or by week.")
        if draft.spec.week_system is None:
            cause = "No period is numbered over 12, so they may be weeks or months. Months cannot be tested."
            raise AmbiguousFileError(f"{cause} If they are weeks, say so.", "week_system", ("mmwr",))
    draft.propose(week_system="mmwr")


def are_regions(values: list[str]) -> bool:
    """Whether the values of a table's column field are places, and not syndromes."""

    def is_place(text: str) -> bool:
        return bool(with_state(text) or vocabulary.of(text) & vocabulary.PLACE or re.fullmatch(r"\d{5}", text))

    if sum(map(vocabulary.names_syndrome, values)) >= len(values) / 2:
        return False
    if are_states(values, "") or sum(map(is_place, values)) >= len(values) / 2:
        return True
    if len(values) == 1:
        return False
    wide, long = Advice("layout", ("wide",)), Advice("layout", ("long",))
    cause = Message(f"The columns {listing(values)} may be places (", wide, ") or what was counted (", long, ").")
    raise AmbiguousFileError(cause, "layout", ("wide", "long"))
