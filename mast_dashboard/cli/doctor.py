"""`mast doctor`: whether this machine is set up, and what to mend. It sends no alert, and changes nothing stored."""

import difflib
import os
import shutil
from argparse import Namespace
from collections.abc import Callable, Iterator
from datetime import date, timedelta
from pathlib import Path
from tempfile import TemporaryFile
from typing import Literal, NamedTuple

import pandas as pd
import psutil
import requests

from data_sources import DataError
from data_sources.config import PREFIX
from data_sources.fetching.download import DownloadError
from data_sources.fetching.probe import Probe, probe
from data_sources.fetching.refresh import CachedFile
from data_sources.fetching.socrata import TokenError
from data_sources.forecasts import weekly_files
from data_sources.publishers.cdc_nhsn import CDC_HOSPITALS, CDC_NHSN
from data_sources.publishers.cdc_nwss import CDC_NWSS
from data_sources.registry import find_source, signals_of, sources_in_use
from data_sources.signal_names import signal_choices
from data_sources.source import Source
from mast_dashboard.cli.backups import held
from mast_dashboard.cli.commands import out, show
from mast_dashboard.config import Config, agency, check_provider, config
from mast_dashboard.errors import USER_ERRORS, SettingError
from mast_dashboard.query.request import parse
from mast_dashboard.query.settings import DEFAULT_SOURCE
from mast_dashboard.text import words
from mast_dashboard.text.caveats import OLD_AFTER_DAYS
from mast_dashboard.text.formats import printable
from mast_dashboard.workspaces import backups
from mast_dashboard.workspaces.alerts import channels

LEAST_FREE_MB = 500
NETWORK_SYSTEMS = (
    *("nfs", "nfs4", "cifs", "smb3", "smbfs", "afpfs", "webdav", "davfs", "sshfs", "rclone"),
    *("ceph", "glusterfs", "lustre", "s3fs", "gcsfuse", "blobfuse", "blobfuse2"),
)

Severity = Literal["ok", "warning", "problem"]


class Finding(NamedTuple):
    verdict: Severity
    check: str
    found: str
    mend: str = ""


def run(arguments: Namespace) -> None:
    findings = []
    for one in _findings([find_source(name) for name in arguments.source or ()]):
        findings.append(one)
        if arguments.format == "table":
            out(printable(f"{one.verdict:8} {one.check}: {one.found} {one.mend}".strip()) + "\n")
    if arguments.format != "table":
        show(pd.DataFrame(findings), arguments.format)
    if problems := sum(one.verdict == "problem" for one in findings):
        raise DataError(f"There {'is' if problems == 1 else 'are'} {words.counted(problems, 'problem')} to mend.")


def _findings(sources: list[Source]) -> Iterator[Finding]:
    yield (variables := _tried("variables", config, "Every MAST_* variable is well formed."))
    if variables.verdict == "problem":
        return
    site = config()
    yield from _unknown_variables()
    if site.defaults:
        yield _tried("MAST_DEFAULTS", _check_defaults, "They are valid settings.")
    if site.agency_logo:
        yield _tried("MAST_AGENCY_LOGO", agency, "It can be read.")
    yield _folder("MAST_CACHE", site.cache)
    yield _folder("MAST_DATA", site.data)
    if site.data.resolve().is_relative_to(site.cache.resolve()):
        yield Finding("warning", "MAST_DATA", "It lies in the cache, which people delete.", "Move it out.")
    if _is_remote(site.data):
        observed = "It is on a network folder, whose locks SQLite cannot trust, so the store may be damaged."
        yield Finding("problem", "MAST_DATA", observed, "Keep it on a local disk, and send backups there instead.")
    if site.oidc_issuer or site.oidc_client_id:
        yield _tried("sign-in", _check_sign_in, "The provider answers. Its client secret was not tried.")
    yield from _store()
    seen: set[CachedFile] = set()
    needed = sources or sources_in_use()
    # A state's page does without these, so a fault in one would otherwise go unseen.
    for source in sources or (*needed, *(one for one in (CDC_NHSN, CDC_HOSPITALS, CDC_NWSS) if one not in needed)):
        last_dates = []
        for file in (CachedFile.of(source, one) for one in source.files):
            if file not in seen:
                seen.add(file)
                probes = list(probe(file))
                last_dates += [day for one in probes if one.extent for day in one.extent.last_dates.values()]
                yield from _of_file(source, file, probes, source in needed)
                yield from _last_refresh(file, probes)
        if source.ensemble and last_dates:
            yield _of_forecast(source, weekly_files(source, source.ensemble, date.today(), max(last_dates)))


def _tried(check: str, attempt: Callable[[], object], success: str) -> Finding:
    try:
        attempt()
    except USER_ERRORS as error:
        return Finding("problem", check, str(error))
    return Finding("ok", check, success)


def _unknown_variables() -> Iterator[Finding]:
    known = [PREFIX + name.upper() for name in (*Config.model_fields, "shared")]
    for name in sorted(os.environ):
        if name.startswith(PREFIX) and name not in known and not name.startswith(f"{PREFIX}CHANNEL_"):
            [nearest] = difflib.get_close_matches(name, known, 1, 0)
            yield Finding("warning", name, "There is no such variable, so it does nothing.", f"Is it {nearest}?")


def _check_defaults() -> None:
    asked = parse({})
    source, level = asked.origin.source or DEFAULT_SOURCE, asked.origin.level
    offered = signals_of(find_source(source, level), level)
    others = [name for name in asked.settings.signal if name.strip().casefold() not in map(str.casefold, offered)]
    if offered and others:
        raise SettingError(f"{source} has no signal {others[0]!r} at that level. {signal_choices(others[0], offered)}")


def _store() -> Iterator[Finding]:
    """A copy is checked, so that an earlier release's store is not migrated."""
    outcome = None
    try:
        if backups.has_anything():
            outcome = backups.check()
        else:
            yield Finding("ok", "workspaces", f"Nothing has been stored in {config().data} yet.")
    except USER_ERRORS as error:
        yield Finding("problem", "workspaces", str(error))
    if outcome and outcome.damage:
        mend = "Save what is good with `mast backup`, then `mast restore` that, or an earlier backup."
        yield Finding("problem", "workspaces", " ".join(outcome.damage), mend)
    elif outcome:
        yield Finding("ok", "workspaces", f"What is stored is sound: {held(outcome)}.")
    if config().workspaces:
        yield from _channels(list(outcome.channels) if outcome else [])


def _is_remote(folder: Path) -> bool:
    place = folder.resolve()
    above = [one for one in psutil.disk_partitions(all=True) if place.is_relative_to(one.mountpoint)]
    mount = max(reversed(above), key=lambda one: len(one.mountpoint), default=None)
    is_remote = mount and (mount.fstype.removeprefix("fuse.") in NETWORK_SYSTEMS or "remote" in mount.opts.split(","))
    return bool(is_remote) or place.drive.startswith("\\\\")


def _check_sign_in() -> None:
    check_provider()
    address = config().oidc_metadata_url
    try:
        requests.get(address, timeout=15).json()["authorization_endpoint"]
    except (requests.RequestException, LookupError, TypeError):
        raise DataError(f"No provider answers at {address}.") from None


def _folder(name: str, folder: Path) -> Finding:
    """One that does not exist yet is judged by where it would be made."""
    try:
        nearest = next(one for one in (folder.absolute(), *folder.absolute().parents) if one.exists())
        with TemporaryFile(dir=nearest) as file:
            file.write(b"mast")
        free = shutil.disk_usage(nearest).free // 2**20
    except OSError as error:
        mend = f"Give this user the right to write there, or set {name} to another folder."
        return Finding("problem", name, f"{folder} cannot be written: {error.strerror}.", mend)
    observed = f"{folder} can be written, with {free:,} MB free."
    return (
        Finding("ok", name, observed)
        if free >= LEAST_FREE_MB
        else Finding("warning", name, observed, "Make more room.")
    )


def _channels(in_use: list[str]) -> Iterator[Finding]:
    names = sorted({*config().channel, *in_use})
    for name in names:
        if fault := channels.fault_of(name):
            mend = "Set it to an Apprise URL, as in docs/alerts.md."
            yield Finding("problem", f"channel {name}", f"Not everything can be sent: {fault}.", mend)
        else:
            yield Finding("ok", f"channel {name}", "Apprise understands its address. No message was sent.")
    if names and not config().public_url:
        observed = "It is not set, so alerts hold no link."
        yield Finding("warning", "MAST_PUBLIC_URL", observed, "Set it to the site's address.")


def _of_file(source: Source, file: CachedFile, probes: list[Probe], is_in_use: bool) -> Iterator[Finding]:
    """A fault is only a warning where another address works, where one feature is lost, or a mirror does without."""
    is_left_out = config().mirror and not is_in_use and all(map(_is_absent, probes))
    is_needed = not (file.file.optional or is_left_out) and all(one.error for one in probes)
    feature = file.file.optional or source.feature
    for one in probes:
        check = f"{file.slot.folder.parent.name}/{file.file.name} from {one.place}"
        if one.extent is None:
            lost = f" Without it there are no {feature}." if feature else ""
            yield Finding("problem" if is_needed else "warning", check, _fault(one) + lost, _mend(one))
            continue
        last = max(one.extent.last_dates.values(), default=None)
        observed = "It has the columns expected" + (f", with figures to {last}" if last else "") + "."
        if last and source.live and date.today() - last > timedelta(OLD_AFTER_DAYS[source.cadence]):
            mend = "Renew the mirror's copy." if config().mirror else "See whether the publisher has paused or moved."
            yield Finding("warning", check, f"{observed} That is old.", mend)
        else:
            yield Finding("ok", check, observed)


def _last_refresh(file: CachedFile, probes: list[Probe]) -> Iterator[Finding]:
    """A file can be sound in itself, and still be refused beside the good copy."""
    attempt = file.last_attempt(record := file.slot.record())
    if record.good and attempt and attempt.problem and any(one.extent for one in probes):
        observed = f"Its last refresh failed, so an older copy is in use: {attempt.problem}."
        yield Finding("warning", f"the cached {file.file.name}", observed, "Run `mast fetch`.")
    for signal, fault in record.good.refused.items() if record.good else ():
        observed = f"Its {signal} are held back: it {fault}."
        yield Finding("warning", f"the cached {file.file.name}", observed, "To accept them, run `mast fetch --force`.")


def _of_forecast(source: Source, files: dict[date, CachedFile]) -> Finding:
    check = f"{source.id} forecasts"
    for file in files.values():
        first = next(probe(file))
        if first.error is None:
            return Finding("ok", check, f"The newest is {file.file.name}, and has the columns expected.")
        if not _is_absent(first):
            return Finding("warning", check, f"{file.file.name}: {_fault(first)}", _mend(first))
    observed = "None was found for the half year before the last report, so none will be drawn."
    return Finding("warning", check, observed, "Add them to the mirror." if config().mirror else "")


def _is_absent(one: Probe) -> bool:
    return isinstance(one.error, DownloadError) and one.error.absent


def _fault(one: Probe) -> str:
    return f"It could not be had: {one.error}." if isinstance(one.error, DownloadError) else f"It {one.error}."


def _mend(one: Probe) -> str:
    if isinstance(one.error, TokenError):
        return "Set MAST_SOCRATA_TOKEN to an app token from data.cdc.gov, and not its secret."
    if config().mirror:
        return "Check MAST_MIRROR, and put a whole, unedited copy there: see Mirrors in docs/sources.md."
    if isinstance(one.error, DownloadError) and not one.error.absent:
        return f"Let this machine reach {one.place}. Behind a proxy, set HTTPS_PROXY; with no way out, MAST_MIRROR."
    return "The publisher may have moved or changed it, or a filter may block it. If it lasts, upgrade."
