"""`python -m benchmarks [NAME ...]` prints a Markdown table, and fails if a target is missed."""

import sys

from threadpoolctl import threadpool_limits

from benchmarks.batches import counties, published_counties, scaling
from benchmarks.in_browser import first_overview, slider
from benchmarks.measuring import unit_seconds
from benchmarks.nndss import nndss
from benchmarks.overload import identical_requests, many_records, ragged_upload, slow_download
from benchmarks.peers import peers
from benchmarks.serving import api, county_record, crowd, feed, neighbour
from benchmarks.states import areas, replay, state_page
from benchmarks.workspaces import list_windows, whole_lists, workspace

BENCHMARKS = {
    one.__name__: one
    for one in (
        *(api, slider, feed, first_overview, peers, counties, published_counties, county_record, scaling, replay),
        *(crowd, neighbour, state_page, areas, nndss, workspace, whole_lists, list_windows),
        *(many_records, ragged_upload, identical_requests, slow_download),
    )
}

if unknown := set(sys.argv[1:]) - BENCHMARKS.keys():
    sys.exit(f"No benchmark is called {unknown.pop()}. Choose from: {', '.join(BENCHMARKS)}.")
threadpool_limits(1)
unit, missed = unit_seconds(), False
print(f"One unit is {unit:.2f} s.\n\n| case | measured | target | |\n|---|---|---|---|")
for name in sys.argv[1:] or BENCHMARKS:
    for row in BENCHMARKS[name](unit):
        missed |= row.met is False
        verdict = {None: "", True: "met", False: "MISSED"}[row.met]
        print(f"| {row.case} | {row.measured} | {row.target} | {verdict} |", flush=True)
sys.exit(missed)
