"""The record of the weekly calls, on the public files. Run `python -m benchmarks.calls`."""

from benchmarks.measuring import MIRROR, own_folders
from data_sources import Dataset, Provenance, Region, Signal, load
from fitting.training_sets import FLU_UNTIL, ilinet
from mast_core.evaluation import score_calls
from mast_dashboard import Result, Settings, analyse
from mast_dashboard.disclosure.report import disclose
from mast_dashboard.track_record.replay import replay_vintages, replayed_status
from mast_dashboard.track_record.scores import final_counts


def unrevised() -> dict[str, tuple[Result, int]]:
    """By name, a result and the weeks to replay."""
    visits = ilinet(MIRROR).values
    signal = Signal("visits", "ILI visits", visits, "weekly")
    dataset = Dataset({"visits": signal}, {name: Region(name) for name in visits}, Provenance("ilinet", "ILINet"))
    return {
        "ILINet, after the years fitted": (analyse(dataset), (visits.index[-1].date() - FLU_UNTIL).days // 7),
        "`jhu` counties": (analyse(load("jhu", "county")), 30),
        **{f"`{source}` areas": (analyse(load(source, "hsa")), 104) for source in ("cdc-covid", "cdc-flu", "cdc-rsv")},
        "`nyt` cases, fitted on": (analyse("nyt"), 150),
        "`nyt` deaths, fitted on": (analyse("nyt", Settings(signal="deaths")), 150),
        "`jhu` countries, fitted on": (analyse(load("jhu", "country")), 150),
    }


def main() -> None:
    scores = {}
    for source in ("cdc-covid", "cdc-flu", "cdc-rsv"):
        for pooling in ("on", "off"):
            calls = scores[f"`{source}`"] = replay_vintages(disclose(analyse(source, Settings(pooling=pooling)))).calls
            alarms = f"{calls.alarms.false_alarms} / {calls.quiet_days / 1000:.1f}, delay {calls.alarms.mean_delay:.1f}"
            print(f"{source}, pooling {pooling}: {alarms}, {calls.alarms.caught:.0%} of {calls.alarms.waves} caught")
    for name, (result, weeks) in unrevised().items():
        scores[name] = score_calls(
            final_counts(result), result.signal.step_days, replayed_status(disclose(result), weeks)
        )
    print("| data | growing but falling | past peak but rising | rises shown | Brier | worst calibration |")
    print("|---" * 6 + "|")
    for name, found in scores.items():
        bands = found.reliability.query("calls >= 100")
        figures = (found.growing_but_falling, found.past_peak_but_rising, found.rises_shown, found.brier)
        worst = (bands.mean_chance - bands.share_rose).abs().max()
        print(f"| {name} | {' | '.join(f'{figure:.3f}' for figure in (*figures, worst))} |")


if __name__ == "__main__":
    with own_folders():
        main()
