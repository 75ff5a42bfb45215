"""Flags, made from the same models that parse a URL, so that both have the same names and messages."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from pathlib import Path
from typing import Literal, get_args, get_origin

from pydantic import BaseModel, ValidationError

from data_sources import ReadOptions
from mast_dashboard.analysis.errors import SettingError
from mast_dashboard.analysis.request import NAMES, Query
from mast_dashboard.analysis.settings import Origin, Settings, View, explain

FILE_OPTIONS = tuple(name for name in ReadOptions.model_fields if name != "signal")


def add_flags(parser: ArgumentParser, title: str, model: type[BaseModel], names: Iterable[str]) -> None:
    group = parser.add_argument_group(title)
    for name in names:
        field = model.model_fields[name]
        kinds = (field.annotation, *get_args(field.annotation))
        choices = next((get_args(kind) for kind in kinds if get_origin(kind) is Literal), ())
        group.add_argument(
            f"--{name.replace('_', '-')}",
            action="append",
            metavar="|".join(choices) or name.upper(),
            help=(field.description or "").replace("%", "%%"),
        )


def add_analysis_flags(parser: ArgumentParser) -> None:
    parser.add_argument("--file", type=Path, help="Your own CSV, TSV or xlsx file, in place of a source.")
    add_flags(parser, "data", Origin, ["source", "level", "group"])
    add_flags(parser, "regions", View, ["region", "state"])
    add_flags(parser, "settings", Settings, Settings.model_fields)
    add_flags(parser, "how to read --file, where that is ambiguous", ReadOptions, FILE_OPTIONS)


def add_format_flag(parser: ArgumentParser) -> None:
    parser.add_argument("--format", choices=["table", "csv", "json"], default="table")


def query_of(arguments: Namespace) -> Query:
    return {name: values for name in NAMES if (values := getattr(arguments, name, None))}


def read_options(arguments: Namespace, signal: tuple[str, ...]) -> ReadOptions:
    given = {name: values[-1] for name in FILE_OPTIONS if (values := getattr(arguments, name))}
    if given and not arguments.file:
        raise SettingError(f"--{next(iter(given)).replace('_', '-')} says how to read a file: give one with --file.")
    try:
        return ReadOptions(signal=signal, **given)
    except ValidationError as error:
        raise SettingError(explain(error)) from None
