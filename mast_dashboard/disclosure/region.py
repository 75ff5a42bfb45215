"""One region in depth: its series, and what other risks or further reports would do."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mast_core import realtime
from mast_core.outlook import Trigger, next_trigger
from mast_core.realtime.parameters import LAG_DAYS
from mast_core.situation.describe import BANDS
from mast_dashboard.analysis import stages
from mast_dashboard.analysis.analyse import reanalyse
from mast_dashboard.analysis.result import Result

OTHER_RISKS = (1e-2, 3e-3, 1e-3, 3e-4, 1e-4, 1e-5)


@dataclass(frozen=True, eq=False)
class RegionDetail:
    """`result` holds this region alone, and `row` is its call."""

    name: str
    result: Result

    @classmethod
    def of(cls, result: Result, name: str) -> "RegionDetail":
        alone = reanalyse(result, regions=[name])
        return cls(alone.inputs.regions[0], alone)

    @property
    def row(self) -> pd.Series:
        return self.result.calls.iloc[0]

    def series(self) -> pd.DataFrame:
        """By date: reported, cleaned, ratio (per day), sigma, statistic, threshold and growing."""
        result, run = self.result, self.result.live
        prepared = run.prepared
        reported = result.signal.values.reindex(columns=[self.name])[self.name]
        tested = prepared.lead.values[self.name]
        trusted = pd.Series(prepared.cleaned()[:, 0], prepared.dates)
        columns = {
            "reported": reported[: pd.Timestamp(result.settings.end)] if result.settings.end else reported,
            "cleaned": trusted if prepared.lead.are_counts else tested.where(trusted.notna()),
            "ratio": pd.Series(np.exp(prepared.steps.log_ratio[:, 0] / LAG_DAYS), prepared.dates),
            "sigma": pd.Series(prepared.steps.sd[:, 0] / LAG_DAYS, prepared.dates),
            "statistic": result.statistic[self.name],
            "threshold": result.thresholds[self.name],
            "growing": pd.Series(run.waves.growing[:, 0], prepared.dates),
        }
        table = pd.DataFrame(columns).rename_axis("date")
        if result.hides_counts:
            is_small = (tested < result.least_shown).reindex(table.index, fill_value=False)
            table["cleaned"] = table.cleaned.mask(is_small | (table.cleaned < result.least_shown))
            # A ratio to a count that is shown would give the other away.
            table["ratio"] = table.ratio.mask(is_small.rolling(f"{2 * LAG_DAYS}D").sum() > 0)
        return table

    def contributions(self) -> pd.DataFrame:
        """By date and signal, the SDs of evidence for growth that each gave. No columns for a single signal."""
        prepared = self.result.live.prepared
        begun = self.result.inputs.begun
        shares = {signal.label: share[:, 0] for signal, share in zip(begun, prepared.steps.shares, strict=False)}
        return pd.DataFrame(shares, prepared.dates)

    def waves(self) -> pd.DataFrame:
        """A row per onset: rise_began, onset, end (missing while the wave goes on) and warning."""
        events = self.result.live.events.assign(warning=self.result.alarms.warning)
        onsets, ends = (events[events.event == kind].reset_index(drop=True) for kind in ("onset", "end"))
        table = pd.DataFrame({"rise_began": onsets.rise_began, "onset": onsets.date, "end": ends.date})
        return table.assign(warning=onsets.warning.fillna(""))

    def activity_bands(self) -> list[float]:
        """Where low, moderate, high and very high begin, in the unit of the latest week; empty if unknown."""
        bands = stages.described(self.result.inputs, self.result.live.prepared).figures[BANDS].iloc[0].dropna()
        return [] if (bands < self.result.least_shown).any() else list(bands)

    def by_risk(self) -> pd.DataFrame:
        """A row per risk: how many onsets there were, the latest one, and whether its wave is still open."""
        settings = self.result.settings
        calibrated = stages.calibrated(self.result.inputs, settings)
        rows = []
        for risk in sorted({*OTHER_RISKS, settings.risk}, reverse=True):
            run = realtime.run(calibrated, risk, settings.start)
            onsets = run.events.date[run.events.event == "onset"]
            rows.append((risk, len(onsets), onsets.max(), bool(run.waves.growing[-1, 0])))
        return pd.DataFrame(rows, columns=["risk", "onsets", "latest_onset", "open"])

    def trigger(self) -> Trigger | None:
        inputs, settings = self.result.inputs, self.result.settings
        borrowed = stages.borrowed(inputs, settings)
        return next_trigger(inputs.series, settings.make_detector(), settings.risk, settings.start, borrowed)
