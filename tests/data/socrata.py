"""Made-up shares by health service area, and a loopback server with Socrata's habits."""

import csv
import json
import re
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pandas as pd

from tests.data.servers import Handler

AREAS_FILE = "cdc-nssp/rdmq-nq56.csv"
TOKEN = "secret"
DISEASES = ("covid", "influenza", "rsv")
OLMSTED, RICE, NO_FIGURES = "Olmsted (Rochester), MN - Winona, MN", "Rice, MN", "Lake, CA"
# State, county, FIPS code, area and its code.
PLACES = [
    ("Minnesota", "All", 27000, "All", "All"),
    ("Minnesota", "Olmsted", 27109, OLMSTED, "941"),
    ("Minnesota", "Winona", 27169, OLMSTED, "941"),
    ("Minnesota", "Rice", 27131, RICE, "396"),
    ("Kansas", "Rice", 20159, "Reno, KS - Rice, KS", "27"),
    ("California", "Lake", 6033, NO_FIGURES, "746"),
]


def area_rows(weeks=30):
    """From 2025-01-04. COVID's share is 1% plus a hundredth for each week, flu's 2% and RSV's 3% likewise."""
    days = pd.date_range("2025-01-04", periods=weeks, freq="7D").strftime("%Y-%m-%dT00:00:00.000")
    rows = pd.DataFrame(
        [(day, week, *place) for week, day in enumerate(days) for place in PLACES],
        columns=["week_end", "buildnumber", "geography", "county", "fips", "hsa", "hsa_nci_id"],
    )
    for base, disease in enumerate(DISEASES, start=1):
        rows[f"percent_visits_{disease}"] = np.where(rows.hsa == NO_FIGURES, np.nan, base + rows.buildnumber / 100)
        rows[f"ed_trends_{disease}"] = np.where(rows.hsa == NO_FIGURES, "Data Unavailable", "No Change")
    return rows


def as_csv(rows):
    return rows.to_csv(index=False, quoting=csv.QUOTE_ALL, lineterminator="\n").encode()


class Socrata(Handler):
    """Serves `server.rows`. Each of `server.faults` spoils one answer, or is the rows that replace the set."""

    def do_GET(self):
        self.serve({name: values[0] for name, values in parse_qs(urlsplit(self.path).query).items()})

    def do_POST(self):
        query = json.loads(self.rfile.read(int(self.headers["Content-Length"])))["query"]
        clauses = re.fullmatch(r"SELECT (.+) ORDER BY (.+) LIMIT (\d+) OFFSET (\d+)", query).groups()
        self.serve(dict(zip(("$select", "$order", "$limit", "$offset"), clauses, strict=True)))

    def serve(self, asked):
        server, token = self.server, self.headers.get("X-App-Token")
        server.requests.append((f"{self.command} {urlsplit(self.path).path}", token))
        if token not in (None, TOKEN) or (self.command == "POST" and not token):
            return self.answer(403, {})
        if self.command in server.retired:
            return self.answer(410, {})
        fault = server.faults.pop(0) if server.faults else server.fault
        if callable(fault):
            server.rows, fault = fault(server.rows), None
        if fault in ("hang", "slow"):
            server.released.wait(30 if fault == "hang" else 0.3)
        if isinstance(fault, int):
            return self.answer(fault, server.fault_headers)
        keys = [part.split() for part in asked["$order"].split(",")]
        rows = server.rows.sort_values([key[0] for key in keys], ascending=[len(key) == 1 for key in keys])
        first = int(asked.get("$offset", 0))
        page = rows[asked["$select"].split(",")].iloc[first : first + min(int(asked["$limit"]), server.most_rows)]
        content = as_csv(page.head(3) if fault == "short" else page)
        self.answer(200, server.headers())
        # With no length declared, a cut looks like the end.
        self.wfile.write(content[:-5] if fault == "cut" else content)
        return None


def as_socrata(server, rows):
    server.RequestHandlerClass, server.rows, server.requests = Socrata, rows, []
    server.most_rows, server.headers, server.retired = 50, dict, ()
    return server
