"""On a shared site, whatever stores, sends or signs needs a user."""

import re
import time
from urllib.parse import urlsplit

import pytest

from mast_dashboard.config import config
from mast_dashboard.web.sign_in.provider import objection
from mast_dashboard.workspaces import database, history, staff, store
from mast_dashboard.workspaces.accounts import passwords, users
from tests.dashboard.workspaces.visitors import CLICKS, PASSWORD, Site, post
from tests.dashboard.workspaces.weekly import DAYS, export

UPLOAD = "/api/v1/uploads?name=a.csv&week_date=start"
NOTE = {"note-about.value": "region", "note-verdict.value": "watching", "note-reason.value": "Why"}


@pytest.fixture(scope="module")
def built(isolated):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MAST_PUBLIC_URL", "http://localhost/")
        return Site()


@pytest.fixture
def site(built, monkeypatch):
    monkeypatch.setenv("MAST_PUBLIC_URL", "http://localhost/")
    monkeypatch.setenv("MAST_CHANNEL_TEAM", "json://127.0.0.1:9/")
    return built


@pytest.fixture
def quick_hashes(monkeypatch):
    slow = passwords.generate_password_hash
    monkeypatch.setattr(passwords, "generate_password_hash", lambda text: slow(text, "pbkdf2:sha256:1"))
    passwords._decoy.cache_clear()


def stored():
    with database.transaction() as db:
        return list(db.iterdump())


def keep(site, client):
    answer = site.press(client, "bar-keep", "?source=demo", path="/").text
    return (found := re.search(r"workspace=(\w{32})", answer)) and f"?{found[0]}", answer


def test_a_stranger_changes_nothing_and_learns_no_secret_by_any_route_or_callback(site, weekly, run):
    workspace, ana, stranger = weekly(2, "--exclude", "Elm:2026-03-07"), site.signed_in("ana.secret"), site.stranger()
    run("note", "W", "--region", "Alder", "--verdict", "watching", "--reason", "Ring", "--author", "Bo")
    run("colleagues", "W", "--add", "ana.secret")
    users.add("bo")
    upload, file = ana.post(UPLOAD, data=export(DAYS[0]).read_bytes()).json["id"], export(DAYS[2]).read_bytes()
    staff_key = re.search(r"workspace=(\w{32})", site.page(ana, "workspace"))[1]
    values = NOTE | {
        "workspace-seen.data": workspace.model_dump(mode="json"),
        "note-author.value": "Mallory",
        "name-text.value": "Mine",
        "link-name.value": "Mine",
        "link-chosen.value": "Readers",
        "channels.value": ["team"],
        "staff-user.value": "bo",
        "level-on.value": 5,
        "level-weeks.value": 2,
        "adopt-rule.value": "7 or alarm",
        "share-under.value": 0,
        "take-back-export.value": store.exports(workspace.edit_key)[0].id,
        "exclude-first.value": "2026-03-14",
        "exclude-reason.value": "Entered twice",
        "issue-kind.value": "brief",
        "issue-corrects.value": "new",
        "remove-note": store.notes(workspace.edit_key)[0].id,
        "colleague": b"bo".hex(),
        "undo": workspace.exclusions[0].model_dump_json().encode().hex(),
    }
    clicks = [one for one in site.triggers() if one[1]["property"] in CLICKS]
    others = list(
        {output: (output, one) for output, one in reversed(site.triggers()) if (output, one) not in clicks}.values()
    )
    before, answers = stored(), []
    for query in ("source=demo", f"workspace={workspace.links[0].key}", f"workspace={staff_key}", f"upload={upload}"):
        for rule in site.app.server.url_map.iter_rules():
            path = re.sub(r"<[^>]*>", upload, rule.rule)
            # What a reading link gets from each table is tested with its policy.
            for method in rule.methods - {"HEAD", "OPTIONS"} - (set() if staff_key in query else {"GET"}):
                with stranger.open(f"{path}?{query}", method=method, data=file) as answer:
                    answers.append(answer.get_data())
                    assert method == "GET" or answer.status_code >= 400, rule
        for output, trigger in clicks + (others if "workspace" in query else []):
            path = "/region/Alder" if (output, trigger) in clicks else "/workspace"
            answers.append((answer := site.call(stranger, output, trigger, f"?{query}", values, path)).get_data())
            assert answer.status_code < 500 or (output, trigger) in others, trigger
    assert stored() == before
    assert not [one for one in answers if workspace.edit_key.encode() in one or b"ana.secret" in one]

    # The same requests do change things for a colleague.
    changing = 0
    for output, trigger in sorted(clicks, key=lambda one: one[1]["id"] == "delete"):
        site.call(ana, output, trigger, f"?workspace={staff_key}", values, "/region/Alder")
        changing, before = changing + (stored() != before), stored()
    assert changing >= 12 and not staff.colleagues(workspace.edit_key)


def test_public_data_stay_open_and_the_rest_asks(site):
    stranger = site.stranger()
    assert stranger.get("/api/v1/status?source=demo&region=TX").status_code == 200
    assert "Set-Cookie" not in stranger.get("/").headers
    assert stranger.post(UPLOAD, data=b"x").status_code == 401
    assert "Sign in to keep a workspace" in keep(site, stranger)[1] and "Sign in" in site.page(stranger, "data")
    bulletin, page = "/bulletin.html?state=MN&message=Stay+home", {"Accept": "text/html"}
    assert stranger.get(bulletin).status_code == 401
    assert stranger.get(bulletin, headers=page).location.startswith("/sign-in?next=%2Fbulletin.html")
    from_a_link = site.signed_in("ana").get(bulletin, headers={"Sec-Fetch-Site": "none"})
    assert "cannot come from a link" in from_a_link.json["error"]


def test_an_editing_key_edits_but_neither_sends_nor_signs(site, weekly):
    workspace, stranger = weekly(1, "--channel", "team"), site.stranger()
    search = f"?workspace={workspace.edit_key}"
    assert (
        stranger.post(f"/api/v1/exports{search}&as_of={DAYS[1]}", data=export(DAYS[1]).read_bytes()).status_code == 201
    )
    assert history.entries(workspace.edit_key)[0].who == "Someone with the editing link"
    before = stored()
    values = NOTE | {"workspace-seen.data": workspace.model_dump(mode="json"), "name-text.value": "Call 555-0100"}
    values |= {"issue-kind.value": "brief", "issue-corrects.value": "new"}
    renamed = export(DAYS[2]).read_bytes().replace(b"Alder", b"Call 555-0100")
    assert stranger.post(f"/api/v1/exports{search}&yes=1", data=renamed).status_code == 401
    for button in (
        '"remove-note"',
        "name-save",
        "channels-save",
        "channels-test",
        "note-save",
        "issue",
        "staff-rekey",
        "staff-add",
    ):
        assert "Sign in to" in site.press(stranger, button, search, values, path="/region/Elm").text
    assert stored() == before


@pytest.mark.parametrize(
    ("required", "statuses"),
    [
        ("storing", [200, 200, 200, 200]),
        ("editing", [200, 200, 200, 401]),
        ("links", [200, 401, 401, 401]),
        ("site", [401, 401, 401, 401]),
    ],
)
def test_the_operator_can_require_more(site, weekly, mast, monkeypatch, required, statuses):
    workspace = weekly(1)
    monkeypatch.setenv("MAST_REQUIRE_SIGN_IN", required)
    upload = site.signed_in("ana").post(UPLOAD, data=export(DAYS[0]).read_bytes()).json["id"]
    token, client = mast("user", "token", "ana").out.strip(), site.stranger()
    queries = [
        "source=demo",
        f"upload={upload}",
        *(f"workspace={k}" for k in (workspace.links[0].key, workspace.edit_key)),
    ]
    assert [client.get(f"/api/v1/alarms?{query}").status_code for query in queries] == statuses
    assert {client.get(f"/api/v1/alarms?{query}", auth=("feed", token)).status_code for query in queries} == {200}
    assert (client.get("/healthz").status_code, client.get("/sign-in").status_code) == (200, 200)


def test_a_token_acts_for_its_user_until_it_is_revoked(site, mast):
    ana = site.signed_in("ana")
    token = re.search(r"mast_\w+", post(ana, "/account", "/account", label="nightly").text)[0]
    script, bearer, file = site.stranger(), {"Authorization": f"Bearer {token}"}, export(DAYS[0]).read_bytes()
    assert script.post(UPLOAD, data=file, headers=bearer).status_code == 201
    assert script.get("/account", headers=bearer).status_code == 403
    assert token.encode() not in database.path().read_bytes()
    assert list(mast("user", "tokens", "ana", "--format", "csv").table.label) == ["nightly"]
    assert mast("user", "revoke", "ana", "nightly").status == 0
    assert "revoked" in script.post(UPLOAD, data=file, headers=bearer).json["error"]


def test_colleagues_share_a_workspace_and_one_who_is_removed_keeps_no_way_in(site):
    ana, bo = site.signed_in("ana"), site.signed_in("bo")
    search, _ = keep(site, ana)
    [workspace] = store.every()
    assert workspace.name in site.page(ana, "workspace") and workspace.name not in site.page(bo, "workspace")
    assert "Ask one of them to add you" in site.page(bo, "workspace", search)
    site.press(ana, "staff-add", search, {"staff-user.value": "bo"})
    site.press(bo, "note-save", search, NOTE | {"note-author.value": "Mallory"}, path="/region/Ohio")
    site.press(bo, "bar-save", f"{search}&risk=3e-4", path="/")
    assert workspace.name in site.page(bo, "workspace")
    assert workspace.edit_key not in (shown := site.page(bo, "workspace", search)) and "Who changed what" in shown
    assert [(note.author, note.is_signed_in) for note in store.notes(workspace.edit_key)] == [("bo", True)]
    site.press(ana, '"colleague"', search, {"colleague": b"bo".hex()})
    assert "Ask one of them" in bo.get(f"/api/v1/alarms{search}").json["error"]
    assert "last colleague" in site.press(ana, '"colleague"', search, {"colleague": b"ana".hex()}).text
    answer = site.press(ana, "staff-rekey", search).text
    [renewed] = store.every()
    assert renewed.edit_key in answer and bo.get(f"/api/v1/alarms?workspace={workspace.edit_key}").status_code == 400
    assert len(store.notes(renewed.edit_key)) == 1 and staff.colleagues(renewed.edit_key) == [users.named("ana")]
    assert [entry[1:] for entry in history.entries(renewed.edit_key)][::-1] == [
        ("ana", "Made the workspace."),
        ("ana", "Added bo as a colleague."),
        ("bo", "Added bo's note on Ohio."),
        ("bo", "Changed risk from 0.001 to 0.0003."),
        ("ana", "Removed bo as a colleague."),
        ("ana", "Replaced the editing link."),
    ]


def test_a_colleague_who_had_the_editing_link_cannot_come_back_by_it(site, weekly, mast):
    search, ana, bo = f"?workspace={weekly(1).edit_key}", site.signed_in("ana"), site.signed_in("bo")
    site.press(ana, "staff-add", search, {"staff-user.value": "ana"})
    assert "Only the workspace's colleagues" in site.press(bo, "staff-add", search, {"staff-user.value": "bo"}).text
    assert "so it was replaced" in mast("user", "remove", "ana").err
    assert site.stranger().get(f"/api/v1/alarms{search}").status_code == 400
    mast("user", "add", "ana")
    assert staff.colleagues(store.by_name("W").edit_key) == []


def test_one_users_quota_leaves_room_for_the_next(site, monkeypatch):
    monkeypatch.setenv("MAST_USER_WORKSPACES", "1")
    ana, bo, file = site.signed_in("ana"), site.signed_in("bo"), export(DAYS[0]).read_bytes()
    assert keep(site, ana)[0] and "Each user may make at most 1" in keep(site, ana)[1] and keep(site, bo)[0]
    assert ana.post(UPLOAD, data=file).status_code == 201
    with database.transaction() as db:
        monkeypatch.setenv(
            "MAST_USER_QUOTA_MB", str(1.5 * db.execute("SELECT length(figures) FROM export").fetchone()[0] / 2**20)
        )
    assert "that ana has for uploads" in ana.post(UPLOAD, data=file).json["error"]
    assert bo.post(UPLOAD, data=file).status_code == 201


def test_a_local_account_from_its_link_to_its_removal(site, mast, quick_hashes):
    link, client = urlsplit(mast("user", "add", "Ana").out.strip()).path, site.stranger()
    assert "12 to 256" in post(client, link, link, password="short", again="short").text
    assert post(client, link, link, password=PASSWORD, again=PASSWORD, name="Ana Díaz").status_code == 303
    assert "Ana Díaz (ana)" in client.get("/account").text and "has been used" in site.stranger().get(link).text

    copied = site.stranger()
    copied.set_cookie("mast-session", client.get_cookie("mast-session").value)
    assert copied.get("/account").status_code == 200
    post(client, "/sign-out", "/account")
    assert copied.get("/account").status_code == client.get("/account").status_code == 303

    for address in ("//example.org", "https://example.org", "/\\example.org", "/\t/example.org"):
        assert post(site.stranger(), "/sign-in", login="ANA", password=PASSWORD, next=address).location == "/workspace"
    assert post(client, "/sign-in", login="ana", password=PASSWORD, next="/data?a=1").location == "/data?a=1"
    post(copied, "/sign-in", login="ana", password=PASSWORD)
    post(client, "/account", "/account", old=PASSWORD, password=PASSWORD * 2, again=PASSWORD * 2)
    assert (client.get("/account").status_code, copied.get("/account").status_code) == (200, 303)
    assert mast("user", "remove", "ana").status == 0 and client.get("/account").status_code == 303
    assert post(client, "/sign-in", login="ana", password=PASSWORD * 2).status_code == 401


def test_wrong_passwords_stop_the_guesser_and_not_the_user(site, mast, monkeypatch, quick_hashes):
    link = urlsplit(mast("user", "add", "ana").out.strip()).path
    post(site.stranger(), link, link, password=PASSWORD, again=PASSWORD)
    guesser = site.stranger()
    guesser.environ_base["HTTP_X_FORWARDED_FOR"] = "192.0.2.1"
    for login in ("ana", "nobody"):
        tries = [post(guesser, "/sign-in", login=login, password=one).status_code for one in [*"abcde", PASSWORD]]
        assert tries == [401] * 5 + [429]
    assert post(site.stranger(), "/sign-in", login="ana", password=PASSWORD).status_code == 303
    later = time.time() + 60 * passwords.WINDOW_MINUTES + 1
    monkeypatch.setattr(time, "time", lambda: later)
    assert post(guesser, "/sign-in", login="ana", password=PASSWORD).status_code == 303


@pytest.mark.parametrize("headers", [{"Sec-Fetch-Site": "same-site"}, {"Origin": "null"}])
def test_another_sites_page_cannot_act_for_a_user(site, headers):
    ana, before = site.signed_in("ana"), stored()
    for path in (UPLOAD, "/sign-out", "/account", "/sign-in", "/_dash-update-component"):
        assert ana.post(path, data={"label": "x", "login": "x", "password": "x"}, headers=headers).status_code == 403
    assert stored() == before


def test_the_proxys_header_counts_only_from_the_proxy(site, mast, monkeypatch):
    monkeypatch.setenv("MAST_USER_HEADER", "X-User")
    client, named = site.stranger(), {"X-User": "José".encode().decode("latin-1")}
    assert "José" in client.get("/account", headers=named).text
    assert client.get("/account", headers=named, environ_base={"REMOTE_ADDR": "192.0.2.1"}).status_code == 303
    assert "did not say who" in client.get("/sign-in").text
    mast("user", "remove", "josé")
    assert "removed" in client.post(UPLOAD, headers=named).json["error"]


@pytest.mark.parametrize(
    ("claims", "cause"),
    [
        ({"email": "a@Health.example", "groups": ["EPI"]}, ""),
        ({"preferred_username": "a@health.example", "roles": ["epi"]}, ""),
        ({"email": "a@health.example", "groups": "epidemiologists"}, "not in a group"),
        ({"email": "a@health.example", "_claim_names": {"groups": "src1"}}, "too many groups"),
        ({"email": "a@health.example", "email_verified": False, "groups": ["epi"]}, "no confirmed address"),
        ({"email": "a@nothealth.example", "groups": ["epi"]}, "no confirmed address"),
        ({"email": "health.example", "groups": ["epi"]}, "no confirmed address"),
    ],
)
def test_whom_the_provider_may_let_in(monkeypatch, claims, cause):
    monkeypatch.setenv("MAST_OIDC_GROUPS", "admins, epi")
    monkeypatch.setenv("MAST_OIDC_DOMAINS", "health.example")
    assert cause in objection(claims) and bool(cause) == bool(objection(claims))


def test_a_provider_with_no_group_or_domain_stops_the_server(mast, monkeypatch):
    for name in ("ISSUER", "CLIENT_ID", "CLIENT_SECRET"):
        monkeypatch.setenv(f"MAST_OIDC_{name}", "https://provider.example")
    assert config().is_shared and "MAST_OIDC_GROUPS or MAST_OIDC_DOMAINS" in mast("serve").err


def test_an_address_that_passes_to_another_account_does_not_take_the_first_ones_place():
    first = users.admitted("ana@health.example", "Ana", "one")
    assert users.admitted("ana.new@health.example", "Ana", "one") == first
    with pytest.raises(ValueError, match="another account"):
        users.admitted("ana@health.example", "Eve", "two")
