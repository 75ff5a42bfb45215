"""The command, the API and a workspace ask the same questions, and read by the same spec."""

import json
from datetime import date, timedelta

import pandas as pd
import pytest

from mast_dashboard.workspaces import exports, store
from tests.dashboard.pages import show
from tests.data.files.samples import SAMPLES, cases, counts, long, signal
from tests.data.files.test_whole_file import known

PERTUSSIS = SAMPLES / "list-pertussis.csv"
DEFINITION = ["--date-column=onset_date", "--where", "case_status=Confirmed,Probable"]


def test_the_command_and_the_api_list_every_question(mast, client):
    for command in (["inspect"], ["status", "--file"], ["workspace", "create", "W", "--file"]):
        done = mast(*command, PERTUSSIS)
        assert (done.status, done.out) == (2, "") and "--date-column" in done.err and "--where" in done.err
        assert "\n    case_status=Confirmed,Probable: 'Pertussis' in 14 regions" in done.err
    answer = client.post("/api/v1/uploads", data=PERTUSSIS.read_bytes())
    assert (answer.status_code, answer.json["option"]) == (400, "date_column")
    assert "596 in all" in answer.json["questions"][1]["outcomes"]["case_status=Confirmed,Probable"]


def test_a_saved_spec_is_given_back_and_flags_beside_it_win(mast, client, tmp_path):
    (spec := tmp_path / "spec.json").write_text(
        mast("inspect", PERTUSSIS, *DEFINITION, "--age-bands=0,1,5,18").out, "utf-16"
    )
    saved = json.loads(spec.read_bytes())
    assert (saved["level_columns"], saved["age_bands"]) == (["district"], [0, 1, 5, 18])
    assert json.loads(mast("inspect", PERTUSSIS, "--spec", spec).out) == saved
    assert json.loads(mast("inspect", PERTUSSIS, "--spec", spec, "--where=case_status=Confirmed").out)["where"] == [
        "case_status=Confirmed"
    ]
    done = mast("status", "--file", PERTUSSIS, "--spec", spec, "--level=district")
    assert "Pertussis cases are rising in 1 of 5 districts (Southeast)" in done.err
    assert done.out.splitlines()[-1].split()[:2] == ["Southeast", "growing"]
    assert mast("status", "--file", PERTUSSIS, "--spec", spec, "--level=total", "--group=<1").status == 0
    answer = client.post("/api/v1/uploads", query_string={"spec": json.dumps(saved)}, data=PERTUSSIS.read_bytes())
    assert (
        answer.json["options"] == saved
        and '"age_bands": [0, 1, 5, 18]' in show(f"/data?upload={answer.json['id']}").text
    )


@pytest.mark.parametrize(
    ("flags", "spec", "cause"),
    [
        (["--values=new", "--values=cumulative"], "{}", "values is given more than once"),
        (["--level=country"], "{}", "no level 'country'"),
        (["--where=county"], "{}", "NAME=A,B"),
        (["--age-bands=5,1"], "{}", "first year"),
        ([], "{", "not JSON"),
        ([], '{"colour": 1}', "colour"),
        ([], '{"date_column": "day"}', "no column 'day'"),
    ],
)
def test_what_cannot_be_meant_is_refused(mast, tmp_path, flags, spec, cause):
    (path := tmp_path / "spec.json").write_text(spec)
    done = mast("status", "--file", SAMPLES / "county-spelt-two-ways.xlsx", "--spec", path, *flags)
    assert done.status == 2 and cause in done.err


def test_cases_with_no_onset_keep_a_rise_in_view_and_the_page_counts_them(mast, client):
    file = SAMPLES / "list-onset-often-blank.csv"
    table = mast("status", "--file", file, "--date-column=onset_date", "--level=total", "--format=csv").table
    assert list(table.standing) == ["growing"]
    id = client.post("/api/v1/uploads?date_column=onset_date", data=file.read_bytes()).json["id"]
    assert "260 cases (260 by 'report_date')" in show(f"/?upload={id}").text


@pytest.fixture
def add(mast, tmp_path, monkeypatch):
    monkeypatch.setenv("MAST_DATA", str(tmp_path / "data"))

    def added(rows, *flags):
        rows.to_csv(file := tmp_path / "export.csv", index=False)
        return mast("workspace", "add" if store.every() else "create", "W", "--file", file, *flags)

    return added


def newest():
    return signal(exports.archive(store.by_name("W")).as_of(None)).values


def test_a_quiet_week_of_a_line_list_is_an_export(add):
    rows = cases(counts(200, "2025-01-01", level=0.1)).assign(case_id=lambda table: table.index)
    end = rows.date.max().date()
    add(rows, f"--as-of={end + timedelta(1)}")
    assert "give its day" in add(rows).err
    for weeks, export in enumerate([rows, rows[:0]], 1):
        assert "Added" in add(export, f"--as-of={end + timedelta(1 + 7 * weeks)}").err
        assert newest().index[-1].date() == end + timedelta(7 * weeks) and newest().sum(axis=None) == len(rows)
    assert "Nothing was changed" in add(rows, f"--as-of={end + timedelta(15)}").err
    assert len(store.exports(store.by_name("W").edit_key)) == 3


@pytest.mark.parametrize(("level", "is_dated"), [(5, True), (0.1, False)])
def test_a_quiet_week_that_is_unlikely_or_undated_is_asked_about(add, level, is_dated):
    rows = cases(counts(100, date.today() - timedelta(110), level=level)).assign(case_id=lambda table: table.index)
    add(rows, f"--as-of={date.today() - timedelta(10)}")
    flags = [f"--as-of={date.today()}"] if is_dated else []
    assert "It has no case after" in add(rows, *flags).err and "Added" in add(rows, *flags, "--yes").err


def test_next_weeks_export_follows_the_stored_definition(add):
    rows = pd.read_csv(PERTUSSIS)
    add(rows[rows.report_date < "2026-11-08"], *DEFINITION, "--age-bands=0,1,5,18")
    assert add(rows).status == 0 and newest().sum(axis=None) == 596
    assert "no column 'case_status'" in add(rows.drop(columns="case_status")).err


def test_a_place_keeps_its_series_through_a_new_name_or_a_merger(add):
    rows = long(table := (longer := known(1, 33))[:30]).assign(
        code=lambda own: "X" + own.region.str[0].map(ord).astype(str)
    )
    add(rows[rows.date < table.index[25]])
    assert add(rows[rows.date >= table.index[22]].replace({"region": {"Elm": "Elm and Oak"}})).status == 0
    assert newest().to_numpy().tolist() == table.to_numpy().tolist()
    merged = longer.drop(columns=["Alder", "Birch"]).assign(Newton=longer.Alder + longer.Birch)
    later = pd.concat([long(longer[26:30]), long(merged[30:])])
    assert add(later.assign(code="X" + later.region.str[0].map(ord).astype(str))).status == 0
    assert newest().to_numpy().tolist() == merged.to_numpy().tolist()
