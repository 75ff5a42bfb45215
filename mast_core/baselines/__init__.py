"""The rules that staff might use instead of MAST, and a fair way to score them."""

from mast_core.baselines.cori import CORI_RT
from mast_core.baselines.ears import EARS_C1, EARS_C2
from mast_core.baselines.growth_fit import GROWTH_FIT
from mast_core.baselines.rise_from_low import RISE_FROM_LOW
from mast_core.baselines.rival import Rival
from mast_core.baselines.sweeps import Sweep, best_sweep, sweep
from mast_core.baselines.week_on_week import WEEK_ON_WEEK

RIVALS = (RISE_FROM_LOW, GROWTH_FIT, WEEK_ON_WEEK, EARS_C1, EARS_C2, CORI_RT)

__all__ = ["RIVALS", "Rival", "Sweep", "best_sweep", "sweep"]
