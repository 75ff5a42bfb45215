"""Each main constant of the onset test, moved by a quarter either way. Run `python -m benchmarks.sensitivity`."""

from dataclasses import replace

from benchmarks.measuring import own_folders
from mast_core import Mast, realtime
from mast_core.evaluation import score
from mast_core.realtime.parameters import DEFAULTS, Parameters
from mast_dashboard import Result, analyse
from mast_dashboard.track_record.scores import truth_of

SOURCES = ("nyt", "cdc-covid", "cdc-flu")
MAIN_CONSTANTS = (
    "onset_cap",
    "cap_exponent",
    "noise_exponent",
    "noise_memory_days",
    "noise_memory_reports",
    "largest_residual",
    "ratio_variance",
    "jump_sds",
    "drop_sds",
    "quiet_days",
    "growth_sds",
    "decline_days",
    "level_decline",
    "weekly_fading",
    "prior_days",
    "smallest_rise",
    "unconfirmed_factor",
    "end_shift",
    "end_threshold",
)


def moved(name: str, factor: float) -> Parameters:
    value = getattr(DEFAULTS, name) * factor
    return replace(DEFAULTS, **{name: round(value) if Parameters.__annotations__[name] is int else value})


def record(result: Result, parameters: Parameters) -> str:
    prepared = realtime.prepare(result.inputs.series, parameters)
    found = score(truth_of(result), realtime.run(realtime.calibrate(prepared, Mast()), result.settings.risk).events)
    return f"{found.false_alarms}, {found.mean_delay:.1f}"


def main() -> None:
    results = [analyse(source) for source in SOURCES]
    print(f"| constant | value | {' | '.join(f'`{source}`' for source in SOURCES)} |\n|---|---|---|---|---|")
    print(f"| none moved | | {' | '.join(record(result, DEFAULTS) for result in results)} |")
    for name in MAIN_CONSTANTS:
        cells = (" / ".join(record(result, moved(name, factor)) for factor in (0.75, 1.25)) for result in results)
        print(f"| `{name}` | {getattr(DEFAULTS, name):g} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    with own_folders():
        main()
