"""The authors' own pipeline. It reads 11 days ahead and its risk is nominal, so it is for looking back.

`calibrate_regions` does all that does not depend on the risk; `run` then finds the alarms for one risk.
"""

from mast_core.published.alarms import PublishedRun, run
from mast_core.published.regions import PublishedCurves, calibrate_regions

__all__ = ["PublishedCurves", "PublishedRun", "calibrate_regions", "run"]
