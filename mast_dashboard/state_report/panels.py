"""COVID, flu and RSV under the same settings, admissions and ED visits apart."""

from dataclasses import dataclass
from functools import partial

from data_sources.registry import SOURCES, load
from data_sources.source import Source
from mast_dashboard.analysis.analyse import analyse
from mast_dashboard.analysis.inputs import applicable
from mast_dashboard.analysis.result import Result
from mast_dashboard.caching import Cache
from mast_dashboard.errors import USER_ERRORS
from mast_dashboard.query.request import Request
from mast_dashboard.query.settings import DEFAULT_SOURCE

LIVE = tuple(source for source in SOURCES.values() if source.live)
LIVE_IDS = tuple(source.id for source in LIVE)

# A state's page reads nine results, and most of its time would go on making their tables again.
_of_states: Cache[Result] = Cache(entries=72)


@dataclass(frozen=True, eq=False)
class Panel:
    """A signal's result, or else the reason that there is none."""

    source: str
    signal: str
    result: Result | None = None
    error: Exception | None = None


def shown_level(asked: Request) -> str:
    """The level in view if the live sources have it, and else states."""
    return asked.origin.level if all(asked.origin.level in source.levels for source in LIVE) else "state"


def panels(asked: Request, timeout: float | None = None) -> list[Panel]:
    """Every signal of every live source. One that cannot be had does not stop the others."""
    level = shown_level(asked)
    return [one for source in LIVE for one in panels_of(source, level, asked, timeout)]


def panels_of(source: Source, level: str, asked: Request, timeout: float | None, state: str = "") -> list[Panel]:
    """One for each signal. Given a `state`, they hold it or its parts alone, and no result if it has no parts."""

    def panel(signal: str) -> Panel:
        # Dates excluded for one signal say nothing about another.
        is_in_view = (source.id, level, signal) == _signal_in_view(asked)
        try:
            archive = load(source.id, level, timeout=timeout)
            saved = asked.saved_exclusions.get((source.id, level, signal), ())
            excluded = dict.fromkeys([*applicable(saved, archive), *asked.settings.exclude * is_in_view])
            settings = asked.settings.changed(signal=(signal,), exclude=tuple(excluded))
            if not state:
                return Panel(source.id, signal, analyse(archive, settings))
            regions = [name for name, place in archive.regions.items() if state in (name, place.state)]
            if not regions and level != "state":
                return Panel(source.id, signal)
            compute = partial(analyse, archive, settings, regions or [state])
            return Panel(source.id, signal, _of_states.get((archive, settings, state), 0, compute))
        except USER_ERRORS as error:
            return Panel(source.id, signal, error=error)

    return [panel(signal) for signal in source.levels[level].signals]


def _signal_in_view(asked: Request) -> tuple[str, str, str] | None:
    source, level = (
        None if asked.origin.upload else SOURCES.get(asked.origin.source or DEFAULT_SOURCE),
        asked.origin.level,
    )
    if source is None or level not in source.levels:
        return None
    return source.id, level, (*asked.settings.signal, *source.levels[level].signals)[0].casefold()
