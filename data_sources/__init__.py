"""What was reported: files in, one Dataset type out."""

from data_sources.archive import Archive
from data_sources.dataset import Break, Dataset, Provenance, Signal
from data_sources.errors import DataError, InputError, SourceUnavailableError
from data_sources.files import AmbiguousFileError, Reading, ReadOptions, ReadSpec, read_frame, read_path
from data_sources.regions import Region
from data_sources.registry import load

__all__ = [
    "AmbiguousFileError",
    "Archive",
    "Break",
    "DataError",
    "Dataset",
    "InputError",
    "Provenance",
    "ReadOptions",
    "ReadSpec",
    "Reading",
    "Region",
    "Signal",
    "SourceUnavailableError",
    "load",
    "read_frame",
    "read_path",
]
