"""Figures out, as tables and PDFs; and in, from standard input and from a folder."""

import io
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest

from mast_dashboard import analyse
from mast_dashboard.tables.registry import TABLES

WEEKLY = Path(__file__).parents[1] / "samples/weekly"


def pages_of(pdf):
    assert pdf.startswith(b"%PDF")
    return len(re.findall(rb"/Type ?/Page\b", pdf))


def test_series_has_the_counts_their_statistic_and_when_the_alarm_stood(mast, file, counts):
    rows, result = mast("series", "--file", file, "--format", "csv").table, analyse(file)
    assert list(rows)[:7] == ["region", "code", "date", "value", "nowcast", "statistic", "threshold"]
    assert rows.groupby("region").value.sum().equals(counts.groupby("region")["count"].sum())
    assert len(rows) == len(counts)
    upton, onset = rows[rows.region == "Upton"].set_index("date"), result.alarms.query("region == 'Upton'").date.item()
    assert upton.statistic.to_numpy() == pytest.approx(result.statistic.Upton.to_numpy(), nan_ok=True)
    assert upton.in_alarm.idxmax() == (upton.statistic > upton.threshold).idxmax() == f"{onset:%Y-%m-%d}"


def test_series_has_the_nowcast_and_takes_a_state_of_counties(real_data, client):
    view = "source=cdc-flu&region=CT&as_of=2026-01-15"
    *earlier, last = client.get(f"/api/v1/series?{view}").json
    assert last["nowcast"] == client.get(f"/api/v1/status?{view}").json[0]["nowcast"] > 0
    assert last["code"] == "09" and {row["nowcast"] for row in earlier} == {None}


def test_every_table_of_regions_has_their_codes(client, mast, tmp_path):
    for name, table in TABLES.items():
        assert ("region" in (names := {n for one in table.every_column for n in one.schemas})) == ("code" in names), (
            name
        )
    for name in ("status", "alarms", "series", "notes", "replay"):
        rows = client.get(f"/api/v1/{name}?source=demo&region=AL&weeks=2").json
        assert {row["code"] for row in rows} == {"01"}, name
    days = pd.date_range("2025-01-04", periods=20, freq="7D")
    own = pd.concat(
        pd.DataFrame({"date": days, "district": name, "district code": code, "cases": 50})
        for name, code in [("Elm", "E07"), ("Oak", "K01")]
    )
    own.to_csv(path := tmp_path / "own.csv", index=False)
    assert mast("status", "--file", path, "--format", "csv").table.code.tolist() == ["E07", "K01"]


def test_standard_input_is_read_as_the_file_is(mast, file, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(file.read_bytes())))
    assert mast("status", "--file", "-", "--format", "csv").out == mast("status", "--file", file, "--format", "csv").out


def test_a_pdf_is_a_pdf_and_an_ending_that_cannot_be_written_is_refused(mast, client, file, tmp_path):
    assert mast("report", "--file", file, "--output", pdf := tmp_path / "brief.PDF").status == 0
    assert pages_of(pdf.read_bytes()) >= 1
    for command, name in (("report", "brief.docx"), ("paper", "paper.pdf")):
        refused = mast(command, "--source", "demo", "--output", tmp_path / name)
        assert refused.status == 2 and ".html" in refused.err and not (tmp_path / name).exists()
    answer = client.get("/brief.pdf?source=demo&region=AL&download=1")
    assert answer.mimetype == "application/pdf" and pages_of(answer.data) <= 2
    assert answer.headers["Content-Disposition"].endswith(".pdf")


def test_the_bulletins_pdf_has_two_pages(real_data, client):
    view = {"state": "TX", "as_of": "2026-01-15", "message": "Hospitals SHOULD keep their surge plans.\n" * 14}
    assert pages_of(client.get("/bulletin.pdf", query_string=view).data) == 2


def test_a_folder_adds_what_is_not_held_oldest_first(mast, no_sources, tmp_path):
    first, *later = sorted(WEEKLY.glob("export-*.csv"))[:4]
    (folder := tmp_path / "exports").mkdir()

    def add():
        outcome = mast("workspace", "add", "W", "--file", folder)
        return outcome, mast("workspace", "exports", "W", "--format", "csv").table.file.tolist()

    mast("workspace", "create", "W", "--file", shutil.copy(first, folder), "--week-date", "start")
    for name, path in zip(("c.csv", "b.csv"), later, strict=False):
        shutil.copy(path, folder / name)
    (folder / "~$lock.xlsx").write_text("open")
    (folder / "a.csv").write_text("no table")
    outcome, held = add()
    assert held == [first.name, "c.csv", "b.csv"] and outcome.err.index("Added c.csv") < outcome.err.index(
        "Added b.csv"
    )
    assert outcome.status == 2 and "1 file could not be added: a.csv" in outcome.err

    (folder / "a.csv").unlink()
    outcome, again = add()
    assert (outcome.status, again) == (0, held) and "no new export" in outcome.err

    mast("workspace", "take-back", "W", "--yes")
    shutil.copy(later[-1], folder / "c.csv")
    outcome, held = add()
    assert held == [first.name, "c.csv", "c.csv"] and "b.csv was taken back" in outcome.err
