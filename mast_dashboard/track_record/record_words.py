"""The record in plain words."""

import math

from mast_core.evaluation import CallScore, Revisions
from mast_core.evaluation.scoring import poisson_interval
from mast_dashboard.disclosure import Report
from mast_dashboard.text import words
from mast_dashboard.track_record.backtest import Backtest, comparison_rows
from mast_dashboard.track_record.scores import FEWEST_EXPECTED_FALSE_ALARMS, Record, record_of

# On fewer, which method is the soonest is chance.
FEWEST_WAVES = 20
REVISED = "Scored on revised data: calls made on the day do somewhat worse."
PEAKS = "It does not see a peak coming: a peak is seen about a week after it passes."
IN_VIEW = "The method's constants were chosen with the public sources in view, so its record on them may flatter it."
SCORING = (
    "In hindsight, each region's weekly totals are smoothed into a level. A wave is a rise of that level from a low "
    "point to a peak at least twice as high; it is caught if an alarm came between the two. Delay counts from the low "
    "point, where growth is still nil, so no method gets near zero. In the mean, a missed wave counts in full.",
    "A day is quiet if, from two weeks before it to one week after, the level was never 10% above its own three-week "
    "low. A false alarm is one raised on a quiet day. Other alarms come with real rises that did not double. Each "
    "region's first 12 weeks are not scored, nor are territories and totals beside states. A wave that began while "
    "an earlier alarm stood gets no new one, and counts as missed.",
)
RIVALS = (
    "Each rival gets the same cleaned counts, and the cut-off and re-arming rule that serve it best in hindsight. "
    "Every method is read where its realised risk equals R; a dash means that it never gets there. A difference of a "
    "day or two may be chance."
)


def allowance(record: Record) -> str:
    score, allowed = record.score, words.number(record.expected_false_alarms)
    counted = f"{words.counted(score.false_alarms, 'false alarm')} in {score.quiet_days:,} quiet days"
    return f"{counted}, where R allows {allowed}." if score.quiet_days else ""


def record_sentences(record: Record) -> list[str]:
    score = record.score
    if not score.waves:
        return ["These data hold no finished wave, so there is no record of waves caught.", _false_alarms(record)]
    sentences = []
    if score.onsets_judged:
        in_ten = round(10 * score.onsets_in_waves / score.onsets_judged)
        sentences.append(f"About {in_ten} in 10 past alarms came during a wave that at least doubled.")
    caught = f"{round(score.caught * score.waves):,} of {words.counted(score.waves, 'wave')} caught"
    delay = "" if math.isnan(score.median_delay) else f", typically {score.median_delay:.0f} days after the low point"
    return [*sentences, f"{caught}{delay}.", _false_alarms(record)]


def _allowed(record: Record) -> tuple[str, str]:
    """How many false alarms a year, and where."""
    across = f"across all {record.regions:,} regions" if record.regions > 1 else "here"
    return words.number(float(f"{record.expected_false_alarms / record.years:.2g}")), across


def allowance_a_year(record: Record) -> str:
    return "R allows {} false alarms a year {}.".format(*_allowed(record)) if record.score.quiet_days else ""


def _false_alarms(record: Record) -> str:
    score, (expected, across) = record.score, _allowed(record)
    if not score.quiet_days:
        return "Model only: there are no quiet days here on which to check R."
    expectation = f"Expect up to {expected} false alarms a year {across}"
    if record.model_only:
        return f"{expectation} (model only: too few quiet days to check R)."
    seen = words.number(float(f"{score.false_alarms / record.years:.2g}"))
    if record.overspent:
        return f"R does not hold here: there were {seen} false alarms a year {across}, where R allows {expected}."
    return f"{expectation}; the record shows {seen} a year."


def risk_verdict(false_alarms: int, allowed: float) -> str:
    if allowed < FEWEST_EXPECTED_FALSE_ALARMS:
        return "Too few quiet days to check this risk"
    # As it is printed, so that 42 is not more than 42.
    if false_alarms <= float(words.number(allowed).replace(",", "")):
        return "The risk held"
    if poisson_interval(false_alarms)[0] > allowed:
        return "The risk did not hold"
    return "False alarms were more than R allows, but within chance"


def on_the_day_sentences(calls: CallScore, risk: float) -> list[str]:
    alarms, allowed = calls.alarms, words.number(risk * calls.quiet_days)
    sentences = [
        f"{words.counted(alarms.false_alarms, 'false alarm')} in {words.counted(calls.weeks, 'week')} of calls, "
        f"where R allows {allowed}."
    ]
    if alarms.waves:
        pauses = f" Nothing was published for {words.counted(calls.weeks_missed, 'week')} between, which adds to that."
        sentences.append(
            f"{round(alarms.caught * alarms.waves):,} of {words.counted(alarms.waves, 'wave')} were caught, a mean of "
            f"{alarms.mean_delay:.0f} days after the low point.{pauses if calls.weeks_missed else ''}"
        )
    if calls.growing_calls:
        sentences.append(
            f"“Growing” was wrong {calls.growing_but_falling:.0%} of the time: in that share of its "
            f"{words.counted(calls.growing_calls, 'call')}, the figures were already falling by over 5% a week."
        )
    if not math.isnan(calls.rises_shown):
        sentences.append(f"Of the weeks that rose by over 10%, {calls.rises_shown:.0%} were called “Growing”.")
    if not math.isnan(calls.past_peak_but_rising):
        sentences.append(f"“Past peak” was wrong {calls.past_peak_but_rising:.0%} of the time. {PEAKS}")
    return sentences


def pooling_sentence(report: Report) -> str:
    """What pooling gains and costs on these data, at this R."""
    alone, pooled = (record_of(report, pooling=choice) for choice in ("off", "on"))
    if not (alone.score.waves and alone.score.quiet_days):
        return "These data have too few waves or quiet days to say what borrowing from other regions gains."
    days = alone.score.mean_delay - pooled.score.mean_delay
    gain = f"{abs(days):.1f} days {'sooner' if days >= 0 else 'later'}"
    return (
        f"On revised figures, borrowing from other regions raises alarms {gain}, "
        f"with {words.counted(pooled.score.false_alarms, 'false alarm')} against "
        f"{alone.score.false_alarms:,} without; R allows {words.number(alone.expected_false_alarms)}."
    )


def can_compare(contest: Backtest) -> bool:
    score = contest.contenders[0].scores[0]
    return score.waves >= FEWEST_WAVES and contest.risk * score.quiet_days >= 1


def rival_verdict(contest: Backtest) -> str:
    rivals = {contender.id for contender in contest.contenders if contender.rearm_days}
    table = comparison_rows(contest).dropna(subset="mean_delay").set_index("method")
    method, risk = contest.contenders[0], words.risk(contest.risk)
    if not can_compare(contest):
        waves = words.counted(method.scores[0].waves, "wave")
        return f"These data have too few waves or quiet days to compare methods. They have {waves}."
    ranked = table[table.index.isin(rivals)]
    if "realtime" not in table.index:
        realised = [score.realised_risk for score in method.scores]
        side, edge = ("high", max(realised)) if max(realised) < contest.risk else ("low", min(realised))
        best = "".join(
            f" The best rival there, “{row.name}”, takes {row.mean_delay:.1f} days."
            for row in ranked.head(1).itertuples()
        )
        return (
            f"With these settings {method.name} never realises a risk as {side} as {risk} here: its {side}est is "
            f"{words.risk(edge)}. So it has no delay to compare at that risk.{best}"
        )
    if len(table) < 2:
        return f"No other method realises a risk of {risk} here, so there is none to compare with."
    ours = table.loc["realtime"]
    sooner = table[table.mean_delay < ours.mean_delay - 0.05]
    wins = [
        f"“{row['name']}” was sooner by {ours.mean_delay - row.mean_delay:.1f} days." for _, row in sooner.iterrows()
    ]
    if len(ranked) and not rivals & set(sooner.index):
        best = ranked.iloc[0]
        lead = best.mean_delay - ours.mean_delay
        wins.insert(
            0,
            f"{ours['name']} was {lead:.1f} days sooner than the best rival, “{best['name']}”.",
        )
    return " ".join([f"At a realised risk of {risk}:", *wins])


def gain_sentence(contest: Backtest) -> str:
    gain = contest.gain
    if gain is None:
        return ""
    if math.isnan(gain.estimate):
        return "Several signals cannot be compared with one here: they do not both realise this risk."
    change = f"{abs(gain.estimate):.1f} days {'sooner' if gain.estimate <= 0 else 'later'}"
    sentence = f"At equal realised risk, the signals together raised the alarm {change} than the first alone"
    if math.isnan(gain.low):
        return f"{sentence}. There are too few regions or false alarms for an interval."
    doubt = " That could be chance." if gain.low <= 0 <= gain.high else ""
    interval = f"change in delay {gain.low:+.1f} to {gain.high:+.1f} days, 95% bootstrap interval over regions"
    return f"{sentence} ({interval}).{doubt}"


def revision_sentences(revisions: Revisions) -> list[str]:
    if not revisions.calls:
        return [f"No alarm was raised on the day in these {revisions.vintages} vintages."]
    withdrawn, moved, backdated = (
        f"{count:,} ({count / revisions.calls:.0%})"
        for count in (revisions.withdrawn, revisions.moved, revisions.backdated)
    )
    sentences = [
        f"Replaying {revisions.vintages} vintages gives {words.counted(revisions.calls, 'alarm')} raised on the day. "
        f"Later revisions withdrew {withdrawn} and moved {moved} to another date.",
        f"{backdated} were back-dated when first raised, to a week already published without an alarm.",
    ]
    if not math.isnan(revisions.mean_days_late):
        sentences.append(
            f"Half were published within {revisions.table.days_after_known.median():.0f} days of the date that revised "
            f"data give them. The mean is {revisions.mean_days_after_known:.1f} days: revisions account for "
            f"{revisions.mean_days_late:.1f}, and the wait for publication, with any pauses in it, for the rest."
        )
    return sentences
