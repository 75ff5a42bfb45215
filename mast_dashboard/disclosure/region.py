"""One region in depth: its series, and what other risks or further reports would do."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mast_core import realtime
from mast_core.outlook import Trigger, next_trigger
from mast_core.realtime.negative_binomial import usual_range
from mast_core.realtime.parameters import LAG_DAYS
from mast_core.situation.describe import BANDS
from mast_dashboard.analysis import stages
from mast_dashboard.disclosure.report import Report

OTHER_RISKS = (1e-2, 3e-3, 1e-3, 3e-4, 1e-4, 1e-5)


@dataclass(frozen=True, eq=False)
class RegionDetail:
    """`report` is on this region alone, and `row` is its call."""

    report: Report

    @property
    def name(self) -> str:
        return self.report.regions[0]

    @property
    def row(self) -> pd.Series:
        return self.report.calls.iloc[0]

    @property
    def shows_evidence(self) -> bool:
        return self.report.shows_evidence(self.name)

    def series(self) -> pd.DataFrame:
        """By date: reported, cleaned, its weekly mean, ratio (per day), statistic and threshold."""
        report, prepared = self.report, self.report._result.live.prepared
        reported = report.signal.values.reindex(columns=[self.name])[self.name]
        is_excess = report._result.live.in_excess
        trusted = pd.Series(np.where(is_excess, prepared.evidence.spread, prepared.cleaned())[:, 0], prepared.dates)
        cleaned = trusted if prepared.lead.are_counts else prepared.lead.values[self.name].where(trusted.notna())
        evidence = {
            "cleaned": cleaned,
            "weekly_mean": cleaned.rolling(7, min_periods=4).mean(),
            "ratio": pd.Series(np.exp(prepared.steps.log_ratio[:, 0] / LAG_DAYS), prepared.dates),
            "statistic": report.statistic[self.name],
            "threshold": report.thresholds[self.name],
        }
        if not self.shows_evidence:
            evidence = dict.fromkeys(evidence, pd.Series(np.nan, prepared.dates))
            evidence["weekly_mean"] = report.weeks([self.name])[self.name] * report.signal.step_days / 7
        shown = reported[: pd.Timestamp(report.settings.end)] if report.settings.end else reported
        return pd.DataFrame({"reported": shown, **evidence}).rename_axis("date")

    def usual(self) -> pd.DataFrame:
        """By date, where counts are tested against their baseline: a week's expected, low and high."""
        run = self.report._result.live
        baseline, is_shown = run.prepared.baseline, (run.prepared.baseline.are_few | run.in_excess)[:, 0]
        expected = np.where(is_shown & self.shows_evidence, baseline.expected[:, 0], np.nan).astype(float)
        low, high = usual_range(expected, baseline.dispersion[:, 0].astype(float))
        return pd.DataFrame({"expected": expected, "low": low, "high": high}, run.prepared.dates)

    def contributions(self) -> pd.DataFrame:
        """By date and signal, the SDs of evidence for growth that each gave. No columns for a single signal."""
        result = self.report._result
        prepared, begun = result.live.prepared, result.inputs.begun if self.shows_evidence else []
        shares = {signal.label: share[:, 0] for signal, share in zip(begun, prepared.steps.shares, strict=False)}
        return pd.DataFrame(shares, prepared.dates)

    def waves(self) -> pd.DataFrame:
        """A row per onset: rise_began, onset, end (missing while the wave goes on) and warning."""
        events = self.report._result.live.events.assign(warning=self.report.alarms.warning)
        onsets, ends = (events[events.event == kind].reset_index(drop=True) for kind in ("onset", "end"))
        table = pd.DataFrame({"rise_began": onsets.rise_began, "onset": onsets.date, "end": ends.date})
        return table.assign(warning=onsets.warning.fillna(""))

    def activity_bands(self) -> list[float]:
        """Where low, moderate, high and very high begin, in the unit of the latest week; empty if unknown."""
        result = self.report._result
        bands = stages.described(result.inputs, result.live.prepared).figures[BANDS].iloc[0].dropna()
        return list(bands) if self.shows_evidence else []

    def by_risk(self) -> pd.DataFrame:
        """A row per risk: how many onsets there were, the latest one, and whether its wave is still open."""
        result = self.report._result
        settings, rows = result.settings, []
        calibrated = stages.calibrated(result.inputs, settings)
        for risk in sorted({*(OTHER_RISKS if self.shows_evidence else ()), settings.risk}, reverse=True):
            run = realtime.run(calibrated, risk, settings.start)
            onsets = run.events.date[run.events.event == "onset"]
            rows.append((risk, len(onsets), onsets.max(), bool(run.waves.growing[-1, 0])))
        return pd.DataFrame(rows, columns=["risk", "onsets", "latest_onset", "open"])

    def trigger(self) -> Trigger | None:
        if not self.shows_evidence:
            return None
        inputs, settings = self.report._result.inputs, self.report._result.settings
        borrowed = stages.borrowed(inputs, settings)
        return next_trigger(inputs.series, settings.make_detector(), settings.risk, settings.start, borrowed)
