"""Issued reports, then and now, and what a replay says of its day."""

import re
from datetime import UTC, date, datetime

import pandas as pd
import pytest

from mast_dashboard.issued import issuing
from mast_dashboard.workspaces import database, editing, issued_store, store
from mast_dashboard.workspaces.scope import Scope
from tests.dashboard.pages import show, text_of
from tests.dashboard.workspaces.weekly import DAYS, export

WEEKS = pd.date_range("2025-03-01", periods=40, freq="7D", name="week_ending")
RISE = [100] * 35 + [115, 135, 160, 190, 230]


def links_of(outcome):
    return {name: address[address.index("/issued/") :] for name, address in re.findall(r"(.+): (\S+)", outcome.out)}


@pytest.fixture
def written(run, tmp_path):
    def write(*flags, ending="html"):
        run("issued", "W", "--output", path := tmp_path / f"report.{ending}", *flags)
        return path.read_bytes()

    return write


@pytest.fixture
def four(run, tmp_path):
    """Three counties that rise, and one that is level."""

    def saved(name, weeks=WEEKS, **changes):
        counts = {"Ash": RISE, "Birch": RISE, "Cedar": [100] * 37 + [112, 122, 135], "Dale": [100] * 40} | changes
        wobble = [(-1) ** week * 4 for week in range(len(weeks))]
        frame = pd.DataFrame({key: [*one, *[one[-1]] * (len(weeks) - 40)] for key, one in counts.items()}, weeks)
        frame.add(wobble, axis=0).melt(var_name="county", value_name="cases", ignore_index=False).to_csv(
            tmp_path / name
        )
        return tmp_path / name

    run("create", "W", "--file", saved("first.csv"), "--newest=complete", "--holidays=none", "--as-of=2025-12-03")
    return saved


def test_no_later_edit_changes_a_byte(weekly, run, written, client, monkeypatch, tmp_path):
    workspace = weekly(5, "--exclude", "Elm:2026-03-07", "--reason", "Entered twice", "--author", "Bo")
    run("note", "W", "--region", "Alder", "--verdict", "watching", "--reason", "Rang the hospital", "--author", "Cy")
    link = links_of(run("issue", "W", "--message", "Mask <b>up</b>", "--author", "Ana"))["Readers"]
    before = [written(), written(ending="pdf"), client.get(link).data, client.get(link.replace(".html", ".pdf")).data]
    for said in (
        "Report 1, issued on",
        "Author: Ana",
        "Mask <b>up</b>",
        "Rang the hospital",
        "“Entered twice”",
        "1e-3",
    ):
        assert said in text_of(before[0].decode()) and said in text_of(before[2].decode())
    assert before[1].startswith(b"%PDF") and b"<b>up" not in before[0] and workspace.edit_key.encode() not in before[0]

    run("add", "W", "--file", export(DAYS[5]))
    run("set", "W", "--risk=1e-5", "--without=exclude", "--revoke", "--hide-under=10")
    run("new-editing-link", "W")
    run("export", "W", "--output", file := tmp_path / "w.json")
    run("remove", "W", "--yes")
    assert client.get(link).status_code == 400
    run("import", file)
    monkeypatch.setattr(issuing, "pdf_of", lambda _: b"another engine's")
    assert [written(), written(ending="pdf"), client.get(link).data, client.get(link[:-4] + "pdf").data] == before


def test_a_correction_names_the_old_report_and_a_withdrawal_ends_its_links(weekly, run, written, mast, client):
    key = weekly(2).edit_key
    first = links_of(run("issue", "W", "--kind=bulletin", "--message=Wrong"))["Team"]
    assert "no report 7" in mast("workspace", "issue", "W", "--corrects=7").err
    run("issue", "W", "--corrects=1")
    assert "It corrects report 1, of" in text_of(written().decode()) and b"Wrong" in written("--number=1")
    listed = run("issued", "W", "--format=csv").table
    assert (list(listed.kind), listed.corrected_by[0], listed.corrects[1]) == (["bulletin"] * 2, 2, 1)
    assert listed.link[0].endswith(first) and "Corrected by report 2" in show(f"/workspace?workspace={key}").text
    assert "Cannot write a .docx" in mast("workspace", "issued", "W", "--output=a.docx").err
    run("withdraw", "W", "--number=1", "--yes")
    assert client.get(first).status_code == 400 and "Wrong" not in run("issued", "W").out


@pytest.mark.parametrize("kind", ["brief", "bulletin"])
def test_each_link_gets_its_own_copy_and_no_other(kind, weekly, run, client, mast):
    weekly(3, "--exclude", "Elm:2026-03-07", "--reason", "Elm's fault")
    run("note", "W", "--region", "Elm", "--verdict", "watching", "--reason", "Ring Elm", "--author", "Cy")
    for county in ("Alder", "Cedar"):
        run("link", "W", county, "--share-region", county)
    links, workspace = links_of(run("issue", "W", "--kind", kind)), store.by_name("W")
    assert links.keys() == {"Readers", "Team", "Alder", "Cedar"} and len(set(links.values())) == 3
    alder, readers = (text_of(client.get(links[name]).text) for name in ("Alder", "Readers"))
    assert "Alder" in alder and not re.search("Elm|Cedar", alder) and "Counts under 5 are hidden" in readers

    # The full copy takes an editor's key, and a reading link is led to its own alone.
    full, own = issued_store.copies(workspace.edit_key, 1)[0], f"workspace={workspace.link('Alder').key}"
    statuses = [
        client.get(f"/issued/{full.key}.html?{who}").status_code for who in ("", own, f"workspace={workspace.edit_key}")
    ]
    assert statuses == [400, 400, 200]
    page = show(f"/workspace?{own}")
    assert {one.rpartition(".")[0] for one in page.links if "/issued/" in one} == {links["Alder"].removesuffix(".html")}
    assert "Elm" not in page.text and client.get(f"/api/v1/then-and-now?{own}").status_code >= 400
    run("link", "W", "Alder", "--hide-under=20")
    assert not [one for one in show(f"/workspace?{own}").links if "/issued/" in one]


def test_a_link_whose_region_has_gone_is_named_and_stops_no_other(four, run, mast):
    run("add", "W", "--file", four("second.csv", Elm=RISE), "--as-of=2025-12-04", "--yes")
    run("link", "W", "Elm", "--share-region=Elm")
    run("take-back", "W", "--yes")
    outcome = mast("workspace", "issue", "W")
    assert outcome.status and "“Elm” has no copy" in outcome.err and "Readers" in links_of(outcome)


def test_each_changed_call_is_put_down_to_its_cause(four, run, mast, client):
    def causes():
        table = mast("then-and-now", "--workspace=W", "--format=csv").table.set_index("region")
        return table.cause.dropna().to_dict(), table

    run("link", "W", "Birch", "--share-region=Birch")
    run("issue", "W")
    assert causes()[0] == {}
    later = WEEKS.append(WEEKS[-2:] + pd.Timedelta(weeks=2)).rename(WEEKS.name)
    run("add", "W", "--file", four("second.csv", later), "--as-of=2025-12-17", "--yes")
    assert causes()[0] == {}
    run("add", "W", "--file", four("third.csv", later, Ash=[100] * 40), "--as-of=2025-12-18", "--yes")
    run("set", "W", "--exclude=Birch:2025-11-01..2025-11-29", "--risk=1e-5")
    found, table = causes()
    assert found["Ash"] == "revised-figures" and found["Cedar"] == "setting" and "exclusion" in found["Birch"]
    assert "Dale" not in found and "from 226 to 96" in table.why["Ash"] and "was 1e-3, not 1e-5" in table.why["Cedar"]
    assert (table.category_then["Ash"], set(table.date)) == ("growing", {"2025-11-29"})
    workspace = store.by_name("W")
    assert show(f"/then-and-now?workspace={workspace.edit_key}").title == "3 of its 4 calls would be different today"
    narrowed = client.get(f"/api/v1/then-and-now?workspace={workspace.link('Birch').key}")
    assert [row["region"] for row in narrowed.json] == ["Birch"] and "Ash" not in narrowed.text


def test_a_call_that_nothing_else_explains_is_the_releases(four, run, mast, monkeypatch):
    run("issue", "W")
    [then] = issuing.calls_of(issued_store.copies(store.by_name("W").edit_key, 1)[0])
    swapped = then.regions | {"Dale": then.regions["Dale"].changed(call=then.regions["Ash"].call)}
    monkeypatch.setattr(issuing, "calls_of", lambda _: [then.changed(regions=swapped)])
    assert list(mast("then-and-now", "--workspace=W", "--format=csv").table.cause.dropna()) == ["release"]


def test_a_damaged_copy_is_never_served_and_is_found_by_a_backup(weekly, run, client, mast, tmp_path):
    weekly(1)
    link = links_of(run("issue", "W"))["Readers"]
    with database.transaction(writes=True) as db:
        db.execute(
            "UPDATE copy SET content = CAST(substr(content, 1, 900) || zeroblob(9) || substr(content, 910) AS BLOB)"
        )
    assert "damaged" in client.get(link).json["error"]
    assert "copy of an issued report" in mast("backup", "--output", tmp_path / "b.zip").err


def test_a_replay_says_when_its_settings_are_not_the_days(four, run, mast, monkeypatch):
    def on(day):
        for module in (store, editing):
            monkeypatch.setattr(module, "now", lambda: datetime.fromisoformat(f"{day}T12:00").astimezone(UTC))

    def said(day, *flags):
        return mast("status", "--workspace=W", f"--as-of={day}", *flags).err

    assert "has none on record" in said("2025-12-04") and "of that day" not in said(date.today())
    workspace = store.by_name("W")
    store.save(workspace, workspace.changed(created_at=datetime(2025, 12, 3, 12, tzinfo=UTC)))
    assert "of that day" not in said("2025-12-04") and "risk was 1e-3, not 1e-2" in said("2025-12-04", "--risk=1e-2")
    on("2025-12-10")
    run("set", "W", "--risk=1e-4", "--exclude=Ash:2025-11-08", "--reason=A lab's backlog", "--author=Bo")
    run("set", "W", "--risk=1e-5")
    before, after = said("2025-12-09"), said("2025-12-10")
    assert "risk was 1e-3, not 1e-5; Ash on Nov 8, 2025 was not excluded" in before and "backlog" not in before
    assert "of that day" not in after and "(Bo (name as typed), Dec 10, 2025: “A lab's backlog”)" in after
    on("2025-12-20")
    run("set", "W", "--without=exclude")
    assert "Ash on Nov 8, 2025 was excluded" in said("2025-12-12")
    page = show(f"/region/Birch?workspace={workspace.edit_key}&as_of=2025-12-09").text
    assert "Not the settings of that day: risk was 1e-3, not 1e-5." in page and "Ash" not in page


def test_an_exclusion_keeps_its_first_author_and_a_reason_needs_one(four, run, mast):
    run("set", "W", "--exclude=Ash:2025-11-08", "--author=Bo")
    run("set", "W", "--exclude=Ash:2025-11-08")
    [saved] = store.by_name("W").exclusions
    assert (saved.author, saved.reason, saved.made_at.date()) == ("Bo (name as typed)", None, datetime.now(UTC).date())
    assert "Give --exclude too" in mast("workspace", "set", "W", "--reason=Why").err
    total = Scope({"workspace": [store.by_name("W").edit_key], "level": ["total"]})
    assert total.annotations.saved_as(total.chosen.excluded[0], total.chosen) == saved


def test_the_bulletin_on_a_file_leads_with_its_most_pressing_conditions(mast, tmp_path):
    counts = {"measles": 0, "mumps": 0, "rsv": 100, "covid": 100, "flu": RISE}
    frames = [pd.DataFrame({"county": name, **counts}, WEEKS) for name in ("Ash", "Birch")]
    long = pd.concat(frames).melt("county", var_name="disease", value_name="cases", ignore_index=False)
    long.to_csv(file := tmp_path / "a.csv")
    # A count that never falls may be a running total, and a disease that is left unread must be named.
    mast("bulletin", "--file", file, "--output", path := tmp_path / "b.html")
    assert "Not read, as it is open what they hold: 'flu'" in text_of(path.read_text())
    outcome = mast("bulletin", "--file", file, "--values=new", "--message=Stay home", "--output", path)
    assert outcome.status == 0, outcome.err
    text = text_of(path.read_text())
    assert re.search(r"flu.* are rising in both counties.*Stay home.*no room here for", text) and "CDC" not in text
    assert "takes no --signal" in mast("bulletin", "--state=MN", "--signal=x", "--output", path).err


def test_a_states_bulletin_is_issued_and_its_calls_stand(real_data, run, mast, written):
    run("create", "W", "--state", "MN")
    run("issue", "W", "--message=Get vaccinated")
    assert "Respiratory bulletin" in text_of(written().decode())
    table = mast("then-and-now", "--workspace=W", "--format=csv").table
    assert table.source.nunique() == 3 and set(table.level) == {"state", "hsa"} and table.cause.isna().all()


def test_a_correction_of_a_states_brief_is_of_the_same_disease(real_data, run, written):
    run("create", "W", "--state", "MN")
    run("issue", "W", "--kind=brief", "--source=cdc-flu")
    run("issue", "W", "--corrects=1")
    assert [one.source for one in issued_store.reports(store.by_name("W").edit_key)] == ["cdc-flu"] * 2


def test_figures_that_end_before_a_report_are_not_compared_with_it(weekly, run, mast):
    weekly(3)
    run("issue", "W")
    run("take-back", "W", "--yes")
    assert "nothing to compare it with" in mast("then-and-now", "--workspace=W").err


def test_a_start_after_the_report_is_a_setting(four, run, mast):
    run("issue", "W")
    later = pd.date_range(WEEKS[0], periods=50, freq="7D", name=WEEKS.name)
    run("add", "W", "--file", four("second.csv", later), "--as-of=2026-02-11", "--yes")
    run("set", "W", "--start=2025-12-06")
    assert set(mast("then-and-now", "--workspace=W", "--format=csv").table.cause) == {"setting"}


def test_a_withdrawn_correction_corrects_nothing(weekly, run):
    weekly(1)
    run("issue", "W")
    run("issue", "W", "--corrects=1")
    run("withdraw", "W", "--number=2", "--yes")
    assert run("issued", "W", "--format=csv").table.corrected_by.isna().all()


def test_a_reading_link_opens_the_seasons_page(four):
    assert show(f"/season?workspace={store.by_name('W').link('Readers').key}&region=Ash").title.startswith("Ash's")
