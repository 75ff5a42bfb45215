"""Against R's `spc` and `surveillance`. Debian has them as r-cran-spc and r-cran-surveillance."""

import shutil
import subprocess
from collections.abc import Iterator

from benchmarks.batches import batch
from benchmarks.measuring import Row, seconds
from mast_core import Page, calibrate

REPEATS = 300
# The fewest quadrature nodes with which spc is as near its own converged answer as ours is, and its time then.
_SPC = """
suppressMessages(library(spc))
crit <- function(r) 2 * {k} * xcusum.crit({k}, 1e9, r = r)
exact <- crit(300)
r <- 10
while (!isTRUE(abs(crit(r) - exact) <= max(abs({ours} - exact), 1e-6 * exact))) r <- r + 2
cat(system.time(for (i in 1:{repeats}) crit(r))[["elapsed"]] / {repeats})
"""
_EARS = """
suppressMessages(library(surveillance))
set.seed(1)
counts <- sts(matrix(rpois(1100 * 50, 100), 1100), frequency = 365)
cat(system.time(earsC(counts, list(method = "C1")))[["elapsed"]] / 50)
"""


def _r_seconds(program: str) -> float:
    return float(subprocess.run(["Rscript", "-e", program], check=True, capture_output=True, text=True).stdout)


def peers(_unit: float) -> Iterator[Row]:
    if not shutil.which("Rscript"):
        yield Row("the R peers", "not measured: there is no Rscript")
        return
    for alpha in (0.005, 0.01, 0.02):

        def threshold(alpha: float = alpha) -> float:
            return calibrate(Page(alpha), sigma=0.02, risk=1e-9, controlled_mean=1 - alpha).threshold

        ours = seconds(lambda: [threshold() for _ in range(REPEATS)]) / REPEATS
        theirs = _r_seconds(_SPC.format(k=alpha / 0.02, ours=threshold(), repeats=REPEATS))
        measured = f"{ours * 1000:.2f} ms against {theirs * 1000:.2f}"
        yield Row(
            f"a Page threshold at 1e-9, α/σ = {alpha / 0.02:g}, against `xcusum.crit`",
            measured,
            "no slower",
            ours <= theirs,
        )
    ours, theirs = batch(1000, 1100)[0] / 1000, _r_seconds(_EARS)
    measured = f"{ours * 1000:.2f} ms against {theirs * 1000:.1f}: {theirs / ours:.0f} times faster"
    yield Row("`realtime` per series of 1,100 days, against `earsC`", measured, "10 times", theirs >= 10 * ours)
