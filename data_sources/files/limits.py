"""How large a file may be. Together these keep reading within 1 GB of memory."""

from data_sources.errors import InputError
from data_sources.files.advice import Advice, Message
from data_sources.files.errors import quote

MAX_BYTES = 128 * 2**20
MAX_ROWS = 6_000_000
MAX_COLUMNS = 20_000
MAX_CELLS = 50_000_000
MAX_REGIONS = 12_000
MAX_SIGNALS = 500
MAX_NAME_LENGTH = 200
MAX_SPAN_DAYS = 50 * 366
# Dates × regions × signals, gaps included.
MAX_VALUES = 15_000_000
MAX_DIFFERENT_VALUES = 7_000_000
MAX_UNPACKED_BYTES = 250 * 2**20
# The rectangle around a sheet's cells, which the workbook library allocates whole.
MAX_SHEET_CELLS = 6_000_000


def check(amount: int, limit: int, what: str, *advice: str | Advice) -> None:
    if amount > limit:
        way = advice or ["Split it, or leave out what is not needed."]
        raise InputError(Message(f"The file has more than {limit:,} {what}, which is the limit. ", *way))


def check_size(size: int, limit: int = MAX_BYTES, what: str = "The file") -> None:
    if size > limit:
        sizes = f"{size / 2**20:,.0f} MB, and the limit is {limit // 2**20} MB"
        if round(size / 2**20) == limit // 2**20:
            sizes = f"{size:,} bytes, and the limit is {limit:,} ({limit // 2**20} MB)"
        raise InputError(f"{what} is {sizes}.")


def check_name(name: str, what: str) -> None:
    """A name goes into addresses and headlines."""
    if len(name) > MAX_NAME_LENGTH:
        raise InputError(
            f"The name of the {what} {quote(name)} has {len(name):,} characters, and the limit is {MAX_NAME_LENGTH}."
        )
