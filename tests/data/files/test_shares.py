"""Any file's numerator and denominator give a share, which keeps its denominator wherever it goes."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from data_sources import InputError
from data_sources.export_archive import archive_of
from data_sources.exports import differences
from data_sources.files import ReadSpec, read_frame
from data_sources.files.errors import AmbiguousFileError
from data_sources.packing import packed, unpacked
from tests.data.files.samples import counts, long, read, signal

TESTS = counts(12, "2025-01-04", "7D")
POSITIVES = pd.DataFrame(np.random.default_rng(0).binomial(TESTS, [0.3, 0.1, 0.05]), TESTS.index, TESTS.columns)
ROWS = long(POSITIVES, "positives").merge(long(TESTS, "tests"))
PERCENT = (100 * ROWS.positives / ROWS.tests).round(1)


def shares(reading):
    return {name: one for name, one in reading.dataset.signals.items() if one.denominator is not None}


def assert_is_share(share):
    np.testing.assert_allclose(share.values, POSITIVES / TESTS)
    np.testing.assert_allclose(share.denominator, TESTS)


@pytest.mark.parametrize(
    ("top", "bottom"),
    [("positives", "tests"), ("ILITOTAL", "TOTAL PATIENTS"), ("numerator", "denominator"), ("visits", "total visits")],
)
def test_a_pair_gives_a_share_and_the_count_stays_the_default(top, bottom):
    reading = read(ROWS.rename(columns={"positives": top, "tests": bottom}))
    (share,) = shares(reading).values()
    assert_is_share(share)
    assert signal(reading).name == top


def test_pairs_are_found_in_labels_under_diseases_and_in_a_header_of_two_rows():
    measures = ROWS.melt(["date", "region"], var_name="measure")
    diseases = pd.concat([ROWS.assign(disease="flu"), ROWS.assign(disease="rsv", tests=ROWS.tests + 50)])
    two_rows = ROWS.pivot(index="date", columns="region").rename_axis(index=None, columns=["date", None]).to_csv()
    across = measures.pivot(index=["region", "measure"], columns="date", values="value").reset_index()
    for table in (measures, diseases, two_rows, across):
        assert_is_share(next(iter(shares(read(table)).values())))


def test_a_files_own_percentage_gets_the_denominator_and_serves_where_a_count_is_suppressed():
    table = ROWS.assign(percent_positive=PERCENT)
    assert list(shares(read(table))) == ["percent_positive"]
    assert_is_share(signal(read(table, signal="percent_positive")))
    table["positives"] = ["<5", *ROWS.positives[1:]]
    assert shares(read(table))["percent_positive"].values.iat[0, 0] == pytest.approx(PERCENT[0] / 100)


def test_what_is_no_pair():
    subtypes = pd.concat([ROWS.assign(subtype="A"), ROWS.assign(subtype="B", positives=ROWS.positives // 2)])
    assert not shares(read(subtypes, groups="sum"))
    assert not shares(read(ROWS.assign(positives=[9999, *ROWS.positives[1:]])))
    assert not shares(read(ROWS.rename(columns={"positives": "flu positives", "tests": "rsv tests"})))
    assert not shares(
        read(ROWS.assign(tests=ROWS.groupby("region").tests.cumsum()).rename(columns={"tests": "cum tests"}))
    )
    assert not shares(read(ROWS.assign(tests=ROWS.groupby("region").tests.cumsum())))
    assert not shares(read(ROWS, shares="none"))


def test_a_pair_can_be_named():
    table = ROWS.rename(columns={"positives": "absent", "tests": "enrolled"})
    assert_is_share(signal(read(table, shares="away=absent,enrolled", signal="away")))
    with pytest.raises(InputError, match="no signal 'pupils'"):
        read(table, shares="away=absent,pupils")


def test_a_level_is_the_sum_of_numerators_over_the_sum_of_denominators():
    table = ROWS.astype({"positives": object})
    table.loc[0, ["positives", "tests"]], table.loc[3, "positives"] = 0, "<5"
    total = read(table).archive.at("total").histories["positives share"].newest
    sums = table.replace("<5", 0).groupby("date")[["positives", "tests"]].sum().astype(float)
    np.testing.assert_allclose(total.values.Total, sums.positives / sums.tests)
    np.testing.assert_allclose(total.denominator.Total, sums.tests)
    assert total.suppressed.Total.tolist() == [week == 1 for week in range(12)]


def test_denominators_are_stored_and_joined_and_a_part_week_is_known_by_its_own():
    weeks, days = TESTS.index, [date(2025, 2, 24), date(2025, 3, 24)]
    later = ROWS[ROWS.date >= weeks[4]].copy()
    later.loc[later.date == weeks[4], ["positives", "tests"]] //= 3
    first, second = (unpacked(packed(read(one))) for one in (ROWS[ROWS.date <= weeks[7]], later))
    assert_is_share(archive_of(zip(days, (first, second), strict=True), "W").histories["positives share"].newest)
    # An export that was stored without shares takes the next one with no question.
    assert differences(read(ROWS[ROWS.date <= weeks[7]], shares="none"), second, days[1]) == []


def test_each_vintage_has_its_own_denominators():
    early = ROWS.assign(as_of="2025-03-24", tests=ROWS.tests - 5)
    history = read(pd.concat([early, ROWS.assign(as_of="2025-03-31")])).archive.histories["positives share"]
    np.testing.assert_allclose(history.versions[0].denominator, TESTS - 5)
    assert_is_share(history.newest)


def test_a_share_that_may_be_a_small_percentage_is_asked_about():
    def last(heading, scale, **options):
        values = (scale * np.random.default_rng(0).uniform(0.8, 1.2, 40)).round(4)
        frame = pd.DataFrame({"week_ending": pd.date_range("2025-01-04", periods=40, freq="7D"), heading: values})
        return read_frame(frame, ReadSpec(**options)).dataset.signals[heading].values.iloc[-1, 0] / values[-1]

    with pytest.raises(AmbiguousFileError, match=r"may be 60% or 0\.6%"):
        last("positivity", 0.5)
    assert last("positivity", 0.5, proportions="percent") == pytest.approx(0.01)
    assert last("positivity", 0.05) == last("proportion", 0.5) == last("positivity", 0.5, proportions="fractions") == 1
