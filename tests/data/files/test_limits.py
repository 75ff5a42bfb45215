"""Any bytes give a Dataset or a clear error, and what is too large is refused before it is built."""

import io
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from data_sources.errors import InputError
from data_sources.files import MAX_BYTES, MAX_REGIONS, limits, read_path
from tests.data.files.samples import DAILY, LONG, read, workbook

SMALL = [
    LONG[:45].to_csv(index=False).encode(),
    DAILY[:15].T.to_csv().encode(),
    workbook(Data=DAILY[:15]),
    LONG[:45].to_parquet(),
]
NAMES = "date,week,year,state,county,fips,count,cases,rate,age,sex,metric,as_of,population,case_id,2025-01-04,"
CELLS = "2025-01-04|2025-01-11|2025-01-05|1/2/25|13/2/25|2025-W01|2025|53|"
CELLS += '45000|0|1|7|-3|0.5|1.234|"1,5"|5%|<5|NA||Ohio|TX|Total|48201|0-17|"|é|²'
OPTIONS = [
    *({}, {}, {"layout": "wide"}, {"layout": "long"}, {"layout": "line-list"}, {"groups": "separate"}),
    *({"duplicates": "sum", "groups": "sum"}, {"values": "cumulative"}, {"values": "seven-day-average"}),
    *({"cadence": "weekly"}, {"region_column": "none"}, {"date_column": "week"}, {"signal": ("count",)}),
    *({"absent": "zero", "duplicates": "last"}, {"region_column": "fips"}, {"encoding": "hex"}),
]


def assert_dataset_or_error(content, **options):
    try:
        dataset = read(content, **options).dataset
    except InputError as error:
        assert 0 < len(str(error)) < 1000
        return
    assert dataset.signals
    for signal in dataset.signals.values():
        assert signal.values.size and signal.values.columns.is_unique
        assert set(signal.values.columns) <= set(dataset.regions)
        assert (np.diff(signal.values.index) == np.timedelta64(signal.step_days, "D")).all()
        assert not np.isinf(signal.values.to_numpy()).any()


@given(st.binary(max_size=300))
def test_any_bytes(content):
    assert_dataset_or_error(content)


@settings(max_examples=150)
@given(st.sampled_from(SMALL), st.floats(0, 1), st.integers(0, 30), st.binary(max_size=8))
def test_any_damage(content, where, length, patch):
    at = int(where * len(content))
    assert_dataset_or_error(content[:at] + patch + content[at + length :])


@st.composite
def tables(draw):
    names = draw(st.lists(st.sampled_from(NAMES.split(",")), min_size=1, max_size=5))
    pools = [draw(st.lists(st.sampled_from(CELLS.split("|")), min_size=1, max_size=3)) for _ in names]
    rows = draw(st.lists(st.tuples(*map(st.sampled_from, pools)), max_size=8))
    return "\n".join(map(",".join, [names, *rows]))


@settings(max_examples=200)
@given(tables(), st.sampled_from(OPTIONS))
def test_any_table(content, options):
    assert_dataset_or_error(content, **options)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"date,region,count\n", "no rows"),
        (b"<!DOCTYPE html><html>", "not a table"),
        (b"\xd0\xcf\x11\xe0", "xlsx"),
        (SMALL[2][:900], "damaged"),
        (b"," * 3_000_000, "too long"),
        (b"a,b\n" * 5 + b"," * 30_000, "columns"),
        (b"\n" * 7_000_000, "rows"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_a_large_file_is_refused_by_its_size(tmp_path):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(MAX_BYTES + 2**20)
    with pytest.raises(InputError, match="129 MB"):
        read_path(tmp_path / "large.csv")


def test_too_many_regions():
    with pytest.raises(InputError, match="regions"):
        read("date,region,count\n" + "".join(f"2025-01-01,r{number},1\n" for number in range(MAX_REGIONS + 1)))


def test_a_sparse_sheet_is_refused():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(file)
    with pytest.raises(InputError, match="cells in one sheet"):
        read(file.getvalue())


def test_a_workbook_that_unpacks_too_large_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 2**20)
    file = io.BytesIO(SMALL[2])
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", b" " * 2**21)
    with pytest.raises(InputError, match="Unpacked"):
        read(file.getvalue())
