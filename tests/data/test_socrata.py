"""Which of Socrata's two APIs is asked, and whose fault a refusal is."""

import pytest

from data_sources.fetching.download import DownloadError
from data_sources.fetching.origin import WebOrigin
from data_sources.publishers import cdc_areas
from tests.data.socrata import TOKEN, area_rows, as_socrata

SODA2, SODA3 = "GET /resource/rdmq-nq56.csv", "POST /api/v3/views/rdmq-nq56/query.csv"


@pytest.fixture
def publisher(server):
    return as_socrata(server, area_rows(12))


@pytest.fixture
def rows_with(publisher, monkeypatch):
    def get(token):
        monkeypatch.setenv("MAST_SOCRATA_TOKEN", token)
        origin = WebOrigin((f"{publisher.url}/resource/rdmq-nq56.csv",), cdc_areas.FILE.query)
        return origin.get(None, progress=False).content.splitlines()[1:]

    return get


@pytest.mark.parametrize(
    ("token", "retired", "routes"),
    [(TOKEN, ["GET"], {SODA3}), ("", [], {SODA2}), (TOKEN, ["POST"], {SODA3, SODA2})],
    ids=["token", "no token", "no SODA3"],
)
def test_a_token_goes_to_soda3_and_every_row_comes_either_way(publisher, rows_with, token, retired, routes):
    publisher.retired, publisher.faults = retired, [None, 202, 429, "cut"]
    rows = rows_with(token)
    assert len(set(rows)) == len(rows) == len(publisher.rows)
    assert {route for route, _ in publisher.requests} == routes


@pytest.mark.parametrize(
    ("token", "retired", "cause"),
    [
        ("s3cret", [], r"refused the app token in MAST_SOCRATA_TOKEN \(HTTP 403\)"),
        ("“s3cret”", [], "MAST_SOCRATA_TOKEN holds characters"),
        ("", ["GET"], "no app token .* set MAST_SOCRATA_TOKEN"),
        (TOKEN, ["GET", "POST"], "answered HTTP 410$"),
    ],
    ids=["wrong", "pasted with quotes", "needed", "not to blame"],
)
def test_the_token_is_named_where_it_is_the_cause(publisher, rows_with, token, retired, cause):
    publisher.retired = retired
    with pytest.raises(DownloadError, match=cause) as refusal:
        rows_with(token)
    assert not refusal.value.absent and "s3cret" not in str(refusal.value)
