"""A shared site's visitors, without a browser."""

import json
import re

from mast_dashboard.web.app import create_app
from mast_dashboard.workspaces.accounts import credentials, users

CLICKS = ("n_clicks", "submit_n_clicks", "n_submit")
PASSWORD = "four plain words together"


class Site:
    def __init__(self):
        self.app = create_app(chores=False)
        self.stranger().get("/healthz")

    def stranger(self):
        return self.app.server.test_client()

    def signed_in(self, login):
        client = self.stranger()
        with client.session_transaction() as session:
            session["_user_id"] = credentials.new_session(users.add(login))
        return client

    def call(self, client, output, trigger, search="", values=None, path="/workspace", headers=None):
        """One callback, as the page would send it. `trigger` is one of its inputs."""
        given = {"url.pathname": path, "url.search": search} | (values or {})
        callback = self.app.callback_map[output]

        def filled(one, value):
            if '["ALL"]' not in one["id"]:
                return one | {"id": json.loads(one["id"]) if one["id"].startswith("{") else one["id"], "value": value}
            pattern = json.loads(one["id"])
            return [one | {"id": {name: given.get(name, "x") for name in pattern}, "value": value}]

        def named(one):
            return f"{one['id']}.{one['property']}"

        inputs = [
            filled(one, given.get(named(one), 1 if one is trigger and one["property"] in CLICKS else None))
            for one in callback["inputs"]
        ]
        first = inputs[callback["inputs"].index(trigger)]
        first = first[0] if isinstance(first, list) else first
        id = first["id"] if isinstance(first["id"], str) else json.dumps(first["id"], separators=(",", ":"))
        outputs = [
            {"id": json.loads(id) if id.startswith("{") else id, "property": name}
            for id, name in (one.rsplit(".", 1) for one in output.strip(".").split("..."))
        ]
        body = {
            "output": output,
            "outputs": outputs if output.startswith("..") else outputs[0],
            "inputs": inputs,
            "state": [filled(one, given.get(named(one))) for one in callback["state"]],
            "changedPropIds": [f"{id}.{first['property']}"],
        }
        return client.post("/_dash-update-component", json=body, headers=headers)

    def triggers(self):
        callbacks = self.app.callback_map.items()
        return [(output, one) for output, about in callbacks if "callback" in about for one in about["inputs"]]

    def press(self, client, button, search="", values=None, **more):
        output, trigger = next(pair for pair in self.triggers() if button in pair[1]["id"])
        return self.call(client, output, trigger, search, values, **more)

    def page(self, client, name, search=""):
        output, trigger = next(pair for pair in self.triggers() if f"..{name}-banner." in pair[0])
        return self.call(client, output, trigger, search, path=f"/{name}").text


def post(client, path, form_at="/sign-in", **fields):
    token = re.search(r'name="form_token" value="(\w+)"', client.get(form_at).text)[1]
    return client.post(path, data={"form_token": token, **fields})
