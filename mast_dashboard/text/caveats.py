"""What a reader must know before trusting a result. Pages, the brief, the feed and the command all show these."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date, timedelta
from typing import Literal, NamedTuple

from data_sources import Dataset, Signal
from data_sources.files.advice import Advice, Message
from data_sources.files.errors import quote
from mast_dashboard.analysis import stages
from mast_dashboard.analysis.level_risk import level_risk
from mast_dashboard.analysis.result import Result
from mast_dashboard.query.request import departures
from mast_dashboard.query.settings import EVERY_REGION, Exclusion, Settings, View
from mast_dashboard.text import words
from mast_dashboard.text.rows import chosen_state

# A week's figures come out some days after it ends, and stand for a week.
OLD_AFTER_DAYS = {"daily": 7, "weekly": 14}
REPLAY = "Replay."


class Caveat(NamedTuple):
    level: Literal["warning", "note"]
    title: str
    text: str


def age_days(signal: Signal, settings: Settings) -> int:
    return ((settings.as_of or date.today()) - signal.values.index[-1].date()).days


def is_old(signal: Signal, settings: Settings) -> bool:
    return age_days(signal, settings) > OLD_AFTER_DAYS[signal.cadence]


def is_pause(dataset: Dataset, settings: Settings) -> bool:
    """Whether a replay's day has nothing newer than the week before had."""
    return bool(settings.as_of and dataset.vintage and (settings.as_of - dataset.vintage).days >= 7)


def caveats(result: Result, view: View | None = None) -> list[Caveat]:
    """What a source omits for other states is left out of a result for chosen regions, or a view of one state."""
    about_data = data_caveats(result.dataset, result.settings, [signal.name for signal in result.inputs.signals])
    places = [result.dataset.regions[name] for name in result.inputs.only]
    own = {place.state or place.name for place in places} or {view and chosen_state(result.dataset, view)} - {None}
    if own:
        signals = result.inputs.signals
        of_others = {
            one.note(signal) for signal in signals for one in signal.omissions if one.state not in (None, *own)
        }
        about_data = [one for one in about_data if one.text not in of_others]
    about_result = [*_early_reporters(result), *_lower_bounds(result), *_hidden_counts(result)]
    return [*about_data, *about_result, *_setting_caveats(result)]


def shared_caveats(
    results: Mapping[Result, str], view: View | None = None, without: Collection[Caveat] = ()
) -> list[Caveat]:
    """Each caveat once, after the names given for its results, unless it holds for them all."""
    names: dict[Caveat, list[str]] = {}
    for result, name in results.items():
        for caveat in caveats(result, view):
            text = caveat.text.removeprefix(f"{result.signal.label} ({result.signal.name}): ")
            names.setdefault(caveat._replace(text=words.capitalised(text)), []).append(name)
    return [
        caveat if len(own) == len(results) else caveat._replace(text=f"({words.listing(own)}) {caveat.text}")
        for caveat, own in names.items()
        if caveat not in without
    ]


def data_caveats(dataset: Dataset, settings: Settings, in_use: Sequence[str] = ()) -> list[Caveat]:
    source = dataset.provenance
    signal = dataset.signals[in_use[0]] if in_use else next(iter(dataset.signals.values()))
    last = signal.values.index[-1].date()
    age = age_days(signal, settings)
    found = []
    if source.simulated:
        found.append(Caveat("warning", "Simulated data.", "These figures are made up. They describe no real place."))
    if settings.as_of:
        text = f"Only reports dated by {words.day(settings.as_of)} are used, with any corrections made to them since."
        if settings.as_of > date.today():
            text = f"{words.day(settings.as_of)} is still to come. These are the newest figures, not a forecast."
        elif dataset.vintage:
            text = f"This is how things stood on {words.day(settings.as_of)}, on the figures published by then."
        if is_pause(dataset, settings):
            text += f" The newest release by then is that of {words.day(dataset.vintage)}."
        found.append(Caveat("note", REPLAY, text))
    if is_old(signal, settings) and not source.simulated:
        title = "This source has ended." if source.ended else "These data are old."
        ago = words.counted(age // 7, "week") if age < 730 else words.counted(age // 365, "year")
        when = f"{ago} before the day shown" if settings.as_of else f"{ago} ago"
        text = f"The last report here is of {words.day(last)}, {when}. Nothing here describes the time since."
        found.append(Caveat("warning", title, text))
    for known in signal.breaks:
        if known.start <= last <= known.end + timedelta(weeks=4):
            dates = f"{words.day(known.start)} to {words.day(known.end)}"
            text = f"{known.reason}, {dates}. A change may only be one in who reports."
            found.append(Caveat("warning", "Break in reporting.", text))
    # A note that begins with one signal's name concerns no other.
    others = {name: one.label for name, one in dataset.signals.items() if name not in (signal.name, *in_use)}
    unused = tuple(start for name, label in others.items() for start in (f"{label} ({name})", quote(label)))
    return found + [Caveat("warning", "", note) for note in source.notes if not note.startswith(unused)]


def why_simulated(reason: str) -> Caveat:
    return Caveat("warning", "Why simulated data are shown:", f"{reason} Reload to try again.")


def _early_reporters(result: Result) -> list[Caveat]:
    if result.settings.method != "realtime":
        return []
    context = stages.context(result.inputs)
    if context.reported_to == context.end:
        return []
    text = f"Most regions have reported only to {words.day(context.reported_to)}. Each call is of its own last report."
    return [Caveat("note", "A few regions are ahead.", text)]


def _hidden_counts(result: Result) -> list[Caveat]:
    what = f"Counts under {result.inputs.restriction.hide_under:,}" if result.signal.unit == "count" else "The figures"
    text = "A gap in a chart may be one of them. The calls are made on all the figures."
    return [Caveat("note", f"{what} are hidden.", text)] * result.hides_counts


def _lower_bounds(result: Result) -> list[Caveat]:
    if result.settings.method != "realtime":
        return []
    found, complete_to = [], result.inputs.complete_to
    if complete_to and complete_to < result.last_date:
        text = f"Those after {words.day(complete_to)} can raise a call, and never lower one."
        if result.settings.newest == "learnt":
            text = Message(text, " If they are complete, set ", Advice("newest", ("complete",), rereads=False), ".")
        found.append(Caveat("note", "The newest reports may still be coming in.", text))
    elif result.live.prepared.lead.holiday_rows()[-1]:
        found.append(Caveat("note", "Holiday week.", "Reports dip then, so it can raise a call, and never lower one."))
    return found


def level_risk_sentence(settings: Settings, result: Result | None = None) -> str:
    risk, counts = level_risk(settings, result), "Level counts as noisy as these" if result else "Level weekly counts"
    if not risk:
        return f"{counts} raised no alarm in simulation."
    wait = words.counted(float(f"{1 / risk:.2g}"), "day")
    return f"{counts} raise an alarm in about {wait}: a risk of {words.risk(float(f'{risk:.1g}'))}."


def _setting_caveats(result: Result) -> list[Caveat]:
    settings, found = result.settings, []
    if settings.method == "published":
        text = (
            "The published method reads 11 days ahead, so it cannot be used live. A backlog can raise its alarm, and "
            "its R is nominal: on real counts, false alarms come far more often."
        )
        found.append(Caveat("note", "A reproduction of the paper's method.", text))
    else:
        if settings.is_stall_test:
            fall, level = words.weekly_fall(settings.delta_low), level_risk_sentence(settings, result)
            text = f"Counts no longer fall by {fall} a week, and R holds only while they do. {level}"
            found.append(Caveat("warning", "An alarm here is a decline that has stalled.", text))
        if settings.pooling == "on" and not stages.is_pooled(result.inputs, settings):
            found.append(Caveat("note", "Pooling is not used.", "It applies to weekly data, and these are daily."))
        if settings.end and settings.end < result.signal.values.index[-1].date():
            found.append(Caveat("note", "Window.", f"Reports after {words.day(settings.end)} are left out."))
    if settings.incomplete_days:
        text = f"The last {words.counted(settings.incomplete_days, 'day')} are left out of the test."
        found.append(Caveat("note", "Incomplete days.", text))
    own = {EVERY_REGION, *result.inputs.only}
    excluded = [one for one in result.inputs.excluded if one.region in own or not result.inputs.only]
    applied = [one for one in excluded if result.inputs.has_reports(one)]
    if applied:
        found.append(Caveat("note", "Excluded by the analyst:", "; ".join(map(exclusion, applied)) + "."))
    # In a replay, an exclusion may lie in the future.
    if not settings.as_of and (idle := [one for one in excluded if one not in applied]):
        found.append(Caveat("warning", "No report to exclude:", "; ".join(map(exclusion, idle)) + "."))
    return found


def exclusion(one: Exclusion) -> str:
    return f"{'every region' if one.region == EVERY_REGION else one.region} on {words.span(one.first, one.last)}"


def unusual_settings(settings: Settings) -> list[Caveat]:
    """For whatever leaves the site: R alone can multiply the number of regions growing."""
    changed = [
        f"{name} is {_shown(name, value)}, not {_shown(name, usual)}"
        for name, (value, usual) in departures(settings).items()
    ]
    text = f"{'; '.join(changed)}. The calls may differ from those usually reported."
    return [Caveat("warning", "Not this site's default settings:", text)] if changed else []


def _shown(name: str, value: object) -> str:
    if isinstance(value, float):
        return words.risk(value) if name == "risk" else f"{value:g}"
    if isinstance(value, tuple):
        return words.listing(value) or "the usual"
    return "unset" if value is None else str(value)
