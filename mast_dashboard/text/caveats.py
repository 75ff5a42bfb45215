"""What a reader must know before trusting a report. Pages, the brief, the feed and the command all show these."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date, timedelta
from typing import Literal, NamedTuple

from data_sources import Dataset, Signal
from data_sources.archive import NO_PREVIOUS
from data_sources.dataset import FILE
from data_sources.files.advice import Advice, Message
from data_sources.files.errors import quote
from mast_dashboard.disclosure import NO_ANNOTATIONS, Annotations, Report, SavedExclusion, level_risk
from mast_dashboard.query.request import departures, differences
from mast_dashboard.query.settings import Settings, View
from mast_dashboard.query.values import EVERY_REGION, Exclusion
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


def caveats(report: Report, view: View | None = None, annotations: Annotations = NO_ANNOTATIONS) -> list[Caveat]:
    """What a source omits for other states is left out of a report for chosen regions, or a view of one state."""
    about_data = data_caveats(report.dataset, report.settings, [signal.name for signal in report.signals])
    places = [report.dataset.regions[name] for name in report.only]
    states = {place.state or place.name for place in places} or {view and chosen_state(report.dataset, view)} - {None}
    if states:
        signals = report.signals
        of_others = {
            one.note(signal) for signal in signals for one in signal.omissions if one.state not in (None, *states)
        }
        about_data = [one for one in about_data if one.text not in of_others]
    about_report = [
        *_no_previous_release(report),
        *_early_reporters(report),
        *_lower_bounds(report),
        *_hidden_counts(report),
    ]
    return [*about_data, *about_report, *_setting_caveats(report), *team_caveats(report, annotations)]


def shared_caveats(
    reports: Mapping[Report, str],
    view: View | None = None,
    without: Collection[Caveat] = (),
    annotations: Annotations = NO_ANNOTATIONS,
) -> list[Caveat]:
    """Each caveat once, after the names given for its reports, unless it holds for them all."""
    names: dict[Caveat, list[str]] = {}
    for report, name in reports.items():
        for caveat in caveats(report, view, annotations):
            text = words.capitalised(caveat.text.removeprefix(f"{report.signal.label} ({report.signal.name}): "))
            # A message keeps its advice only as it is.
            names.setdefault(caveat if text == caveat.text else caveat._replace(text=text), []).append(name)
    return [
        caveat if len(holders) == len(reports) else caveat._replace(text=f"({words.listing(holders)}) {caveat.text}")
        for caveat, holders in names.items()
        if caveat not in without
    ]


def further_caveats(
    reports: Mapping[Report, str], told_of: Iterable[Report], subject: str, view: View | None, annotations: Annotations
) -> list[Caveat]:
    """Those of other reports that have not been told already, each under its `subject`."""
    told = {one for report in told_of for one in shared_caveats({report: ""}, view, annotations=annotations)}
    shared = (one for one in shared_caveats(reports, view, told, annotations) if one.title != REPLAY)
    return [one._replace(title=f"{subject} {one.title}".strip()) for one in shared]


def data_caveats(dataset: Dataset, settings: Settings, in_use: Sequence[str] = ()) -> list[Caveat]:
    source = dataset.provenance
    signal = dataset.signals[in_use[0]] if in_use else next(iter(dataset.signals.values()))
    last = signal.values.index[-1].date()
    age = age_days(signal, settings)
    warnings = []
    if source.simulated:
        warnings.append(Caveat("warning", "Simulated data.", "These figures are made up. They describe no real place."))
    if settings.as_of:
        text = f"Only reports dated by {words.day(settings.as_of)} are used, with any corrections made to them since."
        if settings.as_of > date.today():
            text = f"{words.day(settings.as_of)} is still to come. These are the newest figures, not a forecast."
        elif dataset.vintage:
            text = f"This is how things stood on {words.day(settings.as_of)}, on the figures published by then."
        if is_pause(dataset, settings):
            text += f" The newest release by then is that of {words.day(dataset.vintage)}."
        warnings.append(Caveat("note", REPLAY, text))
    if is_old(signal, settings) and not source.simulated:
        title = "This source has ended." if source.ended else "These data are old."
        ago = words.counted(age // 7, "week") if age < 730 else words.counted(age // 365, "year")
        when = f"{ago} before the day shown" if settings.as_of else f"{ago} ago"
        text = f"The last report is of {words.day(last)}, {when}."
        warnings.append(Caveat("warning", title, text))
    for known in signal.breaks:
        if known.start <= last <= known.end + timedelta(weeks=4):
            dates = f"{words.day(known.start)} to {words.day(known.end)}"
            text = f"{known.reason}, {dates}. A change may only be one in who reports."
            warnings.append(Caveat("warning", "Break in reporting.", text))
    # A note that begins with one signal's name concerns no other.
    others = {name: one.label for name, one in dataset.signals.items() if name not in (signal.name, *in_use)}
    unused = tuple(start for name, label in others.items() for start in (f"{label} ({name})", quote(label)))
    omitted = {one.note(each) for each in dataset.signals.values() for one in each.omissions}
    return warnings + [
        Caveat("note", "Figures left out.", note) if note in omitted else Caveat("warning", "", note)
        for note in source.notes
        if not note.startswith(unused)
    ]


def why_simulated(reason: str) -> Caveat:
    return Caveat("warning", "Why simulated data are shown:", f"{reason} Reload to try again.")


def _no_previous_release(report: Report) -> list[Caveat]:
    """A replay of such figures has a warning of its own."""
    is_revised = report.signal.provisional and report.dataset.provenance.id != FILE
    if not is_revised or report.settings.as_of or len(report.vintages) > 1:
        return []
    return [Caveat("note", "No earlier release is at hand.", NO_PREVIOUS)]


def _early_reporters(report: Report) -> list[Caveat]:
    if report.settings.method != "realtime" or not (day := report.others_reported_to):
        return []
    text = f"Most regions have reported only to {words.day(day)}. Each call is of its own last report."
    return [Caveat("note", "A few regions are ahead.", text)]


def _hidden_counts(report: Report) -> list[Caveat]:
    calls = "The calls are made on the true figures."
    if report.withheld:
        whose = "The figures" if len(report.withheld) == len(report.regions) else "Some regions' figures"
        return [Caveat("note", f"{whose} are hidden:", f"they could give a small count away. {calls}")]
    if not report.band:
        return []
    text = f"The others are rounded down to a multiple of {report.band:,}, so parts may not add up to a total. {calls}"
    return [Caveat("note", f"Counts under {report.band:,} are hidden.", text)]


def _lower_bounds(report: Report) -> list[Caveat]:
    if report.settings.method != "realtime":
        return []
    notes, complete_to = [], report.complete_to
    if complete_to and complete_to < report.last_date:
        text = f"Those after {words.day(complete_to)} can raise a call, and never lower one."
        if report.settings.newest == "learnt" and not report.hides_counts:
            text = Message(text, " If they are complete, set ", Advice("newest", ("complete",), rereads=False), ".")
        notes.append(Caveat("note", "The newest reports may still be coming in.", text))
    elif report.is_holiday_week:
        notes.append(Caveat("note", "Holiday week.", "Reports dip then, so it can raise a call, and never lower one."))
    return notes


def level_risk_sentence(settings: Settings, report: Report | None = None) -> str:
    risk, counts = (
        report.level_risk if report else level_risk(settings),
        "Level counts as noisy as these" if report else "Level weekly counts",
    )
    if not risk:
        return f"{counts} raised no alarm in simulation."
    wait = words.counted(float(f"{1 / risk:.2g}"), "day")
    return f"{counts} raise an alarm in about {wait}: a risk of {words.risk(float(f'{risk:.1g}'))}."


def _setting_caveats(report: Report) -> list[Caveat]:
    settings, notes = report.settings, []
    if settings.method == "published":
        text = (
            "The published method reads 11 days ahead, so it cannot be used live. A backlog can raise its alarm, and "
            "its R is nominal: on real counts, false alarms come far more often."
        )
        notes.append(Caveat("note", "A reproduction of the paper's method.", text))
    else:
        if settings.is_stall_test:
            fall, level = words.weekly_fall(settings.delta_low), level_risk_sentence(settings, report)
            text = f"Counts no longer fall by {fall} a week, and R holds only while they do. {level}"
            notes.append(Caveat("warning", "An alarm here is a decline that has stalled.", text))
        if settings.pooling == "on" and not report.is_pooled:
            notes.append(Caveat("note", "Pooling is not used.", "It applies to weekly data, and these are daily."))
        if settings.end and settings.end < report.signal.values.index[-1].date():
            notes.append(Caveat("note", "Window.", f"Reports after {words.day(settings.end)} are left out."))
    if settings.incomplete_days:
        text = f"The last {words.counted(settings.incomplete_days, 'day')} are left out of the test."
        notes.append(Caveat("note", "Incomplete days.", text))
    return notes


def team_caveats(report: Report, annotations: Annotations) -> list[Caveat]:
    """Its exclusions, and how a replay's settings differ from those of its day."""
    notes, day, excluded = [], report.settings.as_of, _in_view(report.excluded, report)
    if applied := [one for one in excluded if report.has_reports(one)]:
        signed = (exclusion(one) + why_excluded(annotations.saved_as(one, report), day) for one in applied)
        notes.append(Caveat("note", "Excluded by the analyst:", "; ".join(signed) + "."))
    # In a replay, an exclusion may lie in the future.
    if not day and (idle := [one for one in excluded if one not in applied]):
        notes.append(Caveat("warning", "No report to exclude:", "; ".join(map(exclusion, idle)) + "."))
    return notes + _not_of_the_day(report, annotations, applied)


def _in_view(exclusions: Iterable[Exclusion], report: Report) -> list[Exclusion]:
    return [one for one in exclusions if not report.only or one.region in (EVERY_REGION, *report.only)]


def why_excluded(saved: SavedExclusion | None, replayed: date | None = None) -> str:
    """In brackets. A reason written after a replay's day is a later note, and is not shown."""
    if not (saved and saved.made_at):
        return ""
    day = saved.made_at.astimezone().date()
    if replayed and day > replayed:
        return " (excluded after that day)"
    return f" ({saved.author}, {words.day(day)}: {f'“{saved.reason}”' if saved.reason else 'no reason given'})"


def _not_of_the_day(report: Report, annotations: Annotations, applied: list[Exclusion]) -> list[Caveat]:
    title, then = "Not the settings of that day:", annotations.of_the_day
    if then is None:
        return []
    if then.settings is None:
        return [Caveat("warning", title, "the workspace has none on record for it, so this replay uses today's.")]
    excluded = [one for one in _in_view(annotations.excluded_on_the_day(report), report) if report.has_reports(one)]
    changes = [
        *(f"the saved {name} was another" for name in then.other_data),
        *setting_changes(then.settings, report.settings),
        *(f"{exclusion(one)} was not excluded" for one in applied if one not in excluded),
        *(f"{exclusion(one)} was excluded" for one in excluded if one not in applied),
    ]
    if Annotations(levels=then.levels).saved_for(report) != annotations.saved_for(report):
        changes.append("the agency's level was not today's")
    return [Caveat("warning", title, f"{'; '.join(changes)}. The calls then may have differed.")] if changes else []


def setting_changes(then: Settings, now: Settings) -> list[str]:
    """Among those that can move a call, exclusions apart."""
    pairs = differences(then, now)
    if then.signal[1:] != now.signal[1:]:
        pairs["the second signal"] = then.signal[1:] or None, now.signal[1:] or None
    return [f"{name} was {_shown(name, old)}, not {_shown(name, new)}" for name, (old, new) in pairs.items()]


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
