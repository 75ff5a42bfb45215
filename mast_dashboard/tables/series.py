"""The figures behind the charts, in long form, for another program to draw."""

import pandas as pd

from mast_dashboard.disclosure import Report


def series_rows(report: Report) -> pd.DataFrame:
    """A row for each region and date, from the region's first report. A gap after that is a row with no value."""
    values = report.signal.values.reindex(columns=report.regions)[: report.settings.end]
    frames = {"value": values, "statistic": report.statistic, "threshold": report.thresholds}
    rows = pd.DataFrame({name: frame.reindex_like(values).unstack() for name, frame in frames.items()})
    rows = rows.rename_axis(["region", "date"])
    # A hidden first count has no value, and the first that is shown must not say when it was.
    rows = rows if report.hides_counts else rows[values.notna().cummax().unstack().to_numpy()]
    events = report.alarms.set_index(["region", "date"]).event.reindex(rows.index)
    nowcast = float("nan")
    if report.settings.method == "realtime" and report.signal.cadence == "weekly":
        nowcast = report.calls.set_index(["region", "last_report"]).nowcast.reindex(rows.index)
    in_alarm = events.map({"onset": 1.0, "end": 0.0}).groupby("region").ffill() == 1
    table = rows.assign(nowcast=nowcast, in_alarm=in_alarm).reset_index()
    return table[["region", "date", "value", "nowcast", "statistic", "threshold", "in_alarm"]]
