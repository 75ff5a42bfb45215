"""Which of a data set's signals are diseases of their own, and which of them a watchlist scans."""

from collections.abc import Sequence

from data_sources import Archive
from data_sources.case_counts import CASES
from data_sources.dataset import FILE
from data_sources.files import column_vocabulary as vocabulary
from data_sources.signal_names import signal_choices
from mast_dashboard.errors import SettingError

# A file's signal that is named with one of these, and with no disease, counts the same illness another way.
_MEASURES = vocabulary.of(
    "case cases count counts total death deaths admission admissions hospitalization hospitalizations hospitalisation "
    "hospitalisations hospitalized hospitalised visit visits test tests positive positives rate percent share value"
)


def conditions_of(archive: Archive) -> list[str]:
    """Empty unless there are several. A table of counts shows them only by their names."""
    names = _declared(archive)
    diseases = {name: vocabulary.disease_named(vocabulary.phrase(name)) for name in _counted(archive)}
    if not names and archive.provenance.id == FILE and len(set(diseases.values()) - {""}) > 1:
        names = [name for name, disease in diseases.items() if disease or not vocabulary.of(name) & _MEASURES]
    return names if len(names) > 1 else []


def _declared(archive: Archive) -> list[str]:
    """A large line list builds a table whenever it is looked at, so one stands for the rest."""
    histories = archive.base.histories
    names = [name for name in histories if name != CASES]
    return names if names and histories[names[0]].newest.is_condition else []


def _counted(archive: Archive) -> list[str]:
    """A denominator may bear a disease's name, and counts everyone."""
    names = list(archive.base.histories)
    return [name for name in names if not vocabulary.is_denominator(name)] or names


def watched_signals(archive: Archive) -> list[str]:
    """A line list's sum of all its diseases would only repeat each outbreak."""
    return _declared(archive) or _counted(archive)


def signals_named(archive: Archive, texts: Sequence[str], is_strict: bool = True) -> list[str]:
    """In any case. A saved name may outlast its condition, so then it is not `is_strict`."""
    names = {name.casefold(): name for name in watched_signals(archive)}
    if is_strict and (unknown := [text for text in texts if text.strip().casefold() not in names]):
        raise SettingError(
            f"These data have no condition {unknown[0][:80]!r}. {signal_choices(unknown[0], names.values())}"
        )
    return list(dict.fromkeys(names[key] for text in texts if (key := text.strip().casefold()) in names))
