"""Flags, made from the same models that parse a URL, so that both have the same names and messages."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Literal, get_args, get_origin

from pydantic import BaseModel

from data_sources import Archive, ReadSpec
from mast_dashboard.errors import SettingError
from mast_dashboard.query.read_request import spec_of
from mast_dashboard.query.request import NAMES, Query
from mast_dashboard.query.settings import Origin, Settings, View
from mast_dashboard.workspaces import store
from mast_dashboard.workspaces.scope import Scope

Command = Callable[[str, str, Callable[[Namespace], None]], ArgumentParser]

FILE_OPTIONS = tuple(name for name in ReadSpec.model_fields if name != "signal")
_SPEC_ONLY = ("measures", "default_signal", "value_columns")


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


def add_analysis_flags(parser: ArgumentParser, workspace: bool = True) -> None:
    parser.add_argument("--file", type=Path, help="Your own CSV, TSV or xlsx file, in place of a source; - for stdin.")
    if workspace:
        add_workspace_flag(parser)
    add_setting_flags(parser)
    add_read_flags(parser, "how to read --file")


def add_workspace_flag(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--workspace", dest="workspace_name", metavar="NAME", help="Its data and settings, under any others given."
    )


def add_setting_flags(parser: ArgumentParser) -> None:
    add_flags(parser, "data", Origin, ["source", "level", "group"])
    add_flags(parser, "regions", View, ["region", "state"])
    add_flags(parser, "settings", Settings, Settings.model_fields)


def add_format_flag(parser: ArgumentParser) -> None:
    parser.add_argument("--format", choices=["table", "csv", "json"], default="table")


def query_of(arguments: Namespace) -> Query:
    return {name: values for name in NAMES if (values := getattr(arguments, name, None))}


def scope_of(arguments: Namespace, file: Archive | None = None) -> Scope:
    query = dict(query_of(arguments))
    if (name := getattr(arguments, "workspace_name", None)) is not None:
        query["workspace"] = [store.by_name(name).edit_key]
    return Scope(query, timeout=None, file=file)


def add_read_flags(parser: ArgumentParser, title: str, names: Iterable[str] = FILE_OPTIONS) -> None:
    add_flags(parser, title, ReadSpec, [name for name in names if name not in _SPEC_ONLY])
    parser.add_argument(
        "--spec", action="append", metavar="FILE", help="A spec from `mast inspect`. Flags beside it win."
    )


def read_options(arguments: Namespace, signal: tuple[str, ...]) -> ReadSpec:
    if not arguments.file and (given := [name for name in (*FILE_OPTIONS, "spec") if getattr(arguments, name, None)]):
        raise SettingError(f"--{given[0].replace('_', '-')} says how to read a file: give one with --file.")
    return file_options(arguments, signal)


def file_options(arguments: Namespace, signal: tuple[str, ...]) -> ReadSpec:
    given = {name: values for name in FILE_OPTIONS if (values := getattr(arguments, name, None))}
    try:
        saved = [Path(path).read_bytes() for path in arguments.spec or ()]
    except OSError as error:
        raise SettingError(f"Cannot read the spec {error.filename}: {error.strerror}.") from None
    return spec_of({**given, "signal": signal, "spec": saved})
