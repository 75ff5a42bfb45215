"""An Excel workbook → the cells of the sheet that holds the data."""

import io
import zipfile
from collections.abc import Callable, Iterator
from itertools import islice

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from data_sources.errors import InputError
from data_sources.files.decode.cells import Grid, as_text, grid_of
from data_sources.files.decode.workbook_size import ErrorCells, check_workbook
from data_sources.files.errors import AmbiguousFileError, listing, quote
from data_sources.files.read_log import Draft

# How many cells of a grid lie in dated rows.
Measure = Callable[[Grid], int]

_FEWEST_DATA_CELLS, _ROWS_LOOKED_AT = 12, 300


def read_workbook(content: bytes, log: Draft, measure: Measure) -> Grid:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            names = {name.lower() for name in archive.namelist()}
            if "xl/workbook.xml" not in names or names & {"xl/workbook.bin", "content.xml"}:
                raise InputError("The file is an archive, not an .xlsx workbook. Unpack it, or save it as .xlsx.")
            errors = check_workbook(archive)
        with CalamineWorkbook.from_filelike(io.BytesIO(content)) as book:
            sheet, has_others = _choose_sheet(book, log.spec.sheet, measure), len(book.sheet_names) > 1
            grid = grid_of(_rows(book, sheet, errors.get(sheet, {})))
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    # Damage surfaces as any of a dozen errors, among them a Rust panic, which is not an Exception.
    except BaseException:
        raise InputError("The workbook is damaged. Open it in Excel and save it again, or save it as CSV.") from None
    log.propose(sheet=sheet if has_others else None)
    log.say(f"The sheet {quote(sheet)} was read.")
    return grid


def _rows(book: CalamineWorkbook, name: str, errors: ErrorCells) -> Iterator[list[str]]:
    sheet = book.get_sheet_by_name(name)
    if sheet.start is not None:
        for number, row in enumerate(sheet.iter_rows(), 1):
            texts = [as_text(value) for value in row]
            # The library gives a formula's error as an empty cell.
            for column, error in errors.get(number, {}).items():
                if 0 <= (place := column - 1 - sheet.start[1]) < len(texts):
                    texts[place] = error
            yield texts


def _choose_sheet(book: CalamineWorkbook, wanted: str | None, measure: Measure) -> str:
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if wanted is not None:
        for sheet in sheets:
            if sheet.name.strip().casefold() == wanted.strip().casefold():
                return sheet.name
        raise InputError(f"The workbook has no sheet {quote(wanted)}. It has {listing(s.name for s in sheets)}.")
    names = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    if len(names) == 1:
        return names[0]
    sizes = {name: size for name in names if (size := _dated_cells(book, name, measure))}
    tables = [name for name, size in sizes.items() if size >= _FEWEST_DATA_CELLS] or list(sizes)
    if len(tables) == 1:
        return tables[0]
    cause = "Several sheets hold dated rows." if tables else "No sheet has a clear column of dates."
    raise AmbiguousFileError(cause, "sheet", tables or names)


def _dated_cells(book: CalamineWorkbook, name: str, measure: Measure) -> int:
    try:
        return measure(grid_of(islice(_rows(book, name, {}), _ROWS_LOOKED_AT)))
    except InputError:
        return 0
