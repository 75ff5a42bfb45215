"""The reproduction number Rt over a sliding week (Cori and others, Am J Epidemiol, 2013)."""

import numpy as np
import pandas as pd
from scipy.special import gammainc, ndtri

from mast_core.arrays import Floats
from mast_core.baselines.rival import Rival, trailing_total

# COVID-19's serial interval, in days. The weight beyond the longest is under 1e-8.
SERIAL_MEAN, SERIAL_SD, SERIAL_LONGEST = 4.7, 2.9, 50
# A gamma prior with mean 5 and SD 5.
PRIOR_SHAPE, PRIOR_RATE = 1.0, 0.2


def serial_weights() -> Floats:
    """The chance of a serial interval of 1, 2, … days: one day plus a gamma variate, shared between whole days."""
    shape, scale = ((SERIAL_MEAN - 1) / SERIAL_SD) ** 2, SERIAL_SD**2 / (SERIAL_MEAN - 1)
    days = np.arange(-1.0, SERIAL_LONGEST + 1).clip(min=0)
    integrated_cdf = days * gammainc(shape, days / scale) - shape * scale * gammainc(shape + 1, days / scale)
    return np.diff(integrated_cdf, n=2)


def infectiousness(counts: pd.DataFrame) -> pd.DataFrame:
    """Past counts weighted by the serial interval, scaled up if gaps take less than half of the weight."""
    missing, values = counts.isna().to_numpy(dtype=bool), counts.fillna(0).to_numpy(dtype=float)
    total, weight = np.zeros(counts.shape), np.ones(counts.shape)
    for lag, chance in enumerate(serial_weights(), start=1):
        total[lag:] += chance * values[:-lag]
        weight[lag:] -= chance * missing[:-lag]
    weight[weight < 0.5] = np.nan
    weight[:1] = np.nan
    return pd.DataFrame(total / weight, index=counts.index, columns=counts.columns)


def posterior(counts: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The mean and SD of Rt over the seven days that end on each date."""
    pressure = infectiousness(counts)
    usable = counts.notna() & pressure.notna()
    shape = PRIOR_SHAPE + trailing_total(counts.where(usable), 7, 1)
    rate = PRIOR_RATE + trailing_total(pressure.where(usable), 7, 1)
    return shape / rate, np.sqrt(shape) / rate


def rt_above_one(counts: pd.DataFrame) -> pd.DataFrame:
    """Posterior SDs by which Rt exceeds 1. P(Rt > 1) itself rounds to 1 too soon to set a cut-off on."""
    mean, sd = posterior(counts)
    return (mean - 1) / sd


CORI_RT = Rival(
    "cori-rt",
    "Cori's Rt",
    "How sure it is that each case now leads to more than one other.",
    lambda counts, _: rt_above_one(counts),
    daily_only=True,
    # The 95% interval lies wholly above 1.
    usual_cutoff=float(ndtri(0.975)),
)
