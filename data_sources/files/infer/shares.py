"""Which of a file's signals are a numerator and its denominator, and which is already their percentage."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from data_sources.files import column_vocabulary as vocabulary
from data_sources.files.errors import quote
from data_sources.files.infer import value_type
from data_sources.files.infer.claims import Claim, claim_of
from data_sources.files.read.counts import signal_names
from data_sources.files.read.cross_table import CrossTable
from data_sources.files.read.shares import shares_in
from data_sources.files.read_log import Draft
from data_sources.files.spec import ReadSpec, Rule

_POSITIVE = vocabulary.DETECTION | {"positive", "positives", "pos"}
_TESTS = frozenset({"tests", "tested", "test", "specimens", "samples", "swabs"})
_ATTENDED = vocabulary.VISITS | {"admissions"}
_WHOLE = vocabulary.TOTAL | {"all"}
# Words that do not say whose denominator it is.
_PLAIN = _TESTS | _ATTENDED | _WHOLE | vocabulary.GENERIC | vocabulary.NEW | vocabulary.CUMULATIVE
_PLAIN |= {"of", "no", "cause", "ed", "er", "performed", "done", "denominator", "results", "people"}


def is_denominator(name: str) -> bool:
    named = vocabulary.of(name)
    if vocabulary.is_denominator(name):
        return True
    if claim_of(name) == Claim.RATE or named & (_POSITIVE | {"negative", "negatives", "pending", "cases"}):
        return False
    return bool(
        named & _TESTS or (named & _ATTENDED and (named & _WHOLE or named <= _PLAIN)) or named <= _WHOLE | {"n"}
    )


def propose_shares(cross: CrossTable, is_default: bool, draft: Draft) -> None:
    """With `is_default`, the first share is tested unless another signal is chosen."""
    spec = draft.spec
    if spec.shares == ():
        return
    held, names = cross.signals, _full_names(cross.signals, spec)
    paired = {parts[0] for parts in shares_in(cross, spec).values()}
    percentages = [label for label in held if claim_of(names[label]) == Claim.RATE]
    rules = []
    for top, bottom, is_named in _candidates(names):
        if top in paired:
            continue
        stem, part = vocabulary.stem_and_part(names[top])
        cases, sizes = _alike(cross, top, top), _alike(cross, bottom, top)
        totals = {_is_total(names[label], values) for label, values in ((top, cases), (bottom, sizes))}
        # Counts that are named as a pair are one, and `read` points at a faulty figure.
        if not (part and is_named) and (len(totals) > 1 or not _are_parts(cases, sizes)):
            continue
        others = (
            [] if totals == {True} else [*(one for one in held if part and vocabulary.same(one, stem)), *percentages]
        )
        stated = next((one for one in others if _is_free(one, spec) and _scale(cross, one, top, bottom)), "")
        # In a short file, tests that never fall may be a running total beside new positives.
        is_doubtful = not part and totals == {False} and _never_falls(sizes)
        if not (stated or (is_named and not is_doubtful)):
            continue
        if _is_repeated(cross.signal(bottom)):
            draft.say(f"{quote(bottom)} is the same for every group, so no share of it was added up.")
            continue
        name = stated or (stem or vocabulary.PERCENTAGE if part else top).replace("=", " ")
        percentages = [one for one in percentages if one != stated]
        if not stated and vocabulary.among(name, held):
            name = f"{name} share"
        rules.append(str(Rule(name, (top, bottom))))
        paired.add(top)
    draft.extend("shares", rules)
    shares, measures = shares_in(cross, draft.spec), spec.stated().get("measures", {})
    for label in (label for label in shares if label in held):
        if scale := _scale(cross, label, *shares[label]):
            measures[label] = {"unit": "proportion", "proportions": scale} | measures.get(label, {})
    draft.amend(measures=measures)
    if is_default and shares and not spec.signal and spec.default_signal not in signal_names(cross, draft):
        draft.amend(default_signal=next(iter(shares)))


def _full_names(labels: list[str], spec: ReadSpec) -> dict[str, str]:
    """Where a column's labels name the signals, those of the first column of values go without its heading."""
    first, *others = spec.value_columns if spec.signal_columns and spec.value_columns else ("",)
    endings = tuple(f": {heading}" for heading in (first, *others))
    bare = (one for one in labels if others and not one.endswith(endings) and not vocabulary.stem_and_part(one)[1])
    return {label: label for label in labels} | {label: f"{label}: {first}" for label in bare}


def _candidates(names: dict[str, str]) -> Iterator[tuple[str, str, bool]]:
    """Numerators and denominators, the likeliest first; and whether their names alone make them a pair."""
    words = {label: vocabulary.of(name) for label, name in names.items()}
    bottoms = [label for label, name in names.items() if is_denominator(name)]
    for top, name in names.items() if bottoms else ():
        stem, part = vocabulary.stem_and_part(name)
        # Plain "visits" may be either.
        is_whole = top in bottoms and (words[top] & _WHOLE or not words[top] & _ATTENDED or part)
        if is_whole or (not part and claim_of(name) == Claim.RATE):
            continue
        if part:
            own = (one for one in bottoms if vocabulary.same(vocabulary.stem_and_part(names[one])[0], stem))
            yield from ((top, one, True) for one in own if vocabulary.is_denominator(names[one]))
        # "Flu A positives" belong to "Flu A tests" before "Flu tests", and never to "RSV tests".
        fitting = {one: len(words[one] - _PLAIN) for one in bottoms if words[one] - _PLAIN <= words[top] and one != top}
        best = [one for one in fitting if fitting[one] == max(fitting.values()) and _counts_some(name, names[one])]
        yield from ((top, one, best == [one]) for one in sorted(fitting, key=lambda one: one not in best))


def _counts_some(name: str, whole: str) -> bool:
    """Positives among tests, or the visits for one cause among all visits."""
    named, of = vocabulary.of(name), vocabulary.of(whole)
    if not of & _ATTENDED:
        return bool(named & _POSITIVE or ("denominator" in of and claim_of(name) == Claim.COUNT))
    is_cause = vocabulary.names_disease(vocabulary.phrase(name)) or "ilitotal" in named
    is_alike = named & of & _ATTENDED or (is_cause and of & vocabulary.VISITS and not named & vocabulary.SEVERE)
    return bool(is_alike and (of & _WHOLE or is_cause) and not named & (_POSITIVE | _TESTS))


def _alike(cross: CrossTable, label: str, like: str) -> np.ndarray:
    """A signal's values, in the regions and groups of another."""
    own = {one[1:]: column for column, one in enumerate(cross.series) if one.signal == label}
    columns = np.array([own.get(one[1:], -1) for one in cross.series if one.signal == like])
    return np.where(columns >= 0, cross.values[:, columns], np.nan)


def _is_total(name: str, values: np.ndarray) -> bool:
    return value_type.hints(name).cumulative or value_type.is_running(values)


def _never_falls(values: np.ndarray) -> bool:
    steps = np.diff(values, axis=0)
    return bool((steps > 0).sum() >= 4 and not (steps < 0).any())


def _are_parts(cases: np.ndarray, sizes: np.ndarray) -> bool:
    are_counts = not value_type.share_of_fractions(cases) and not value_type.share_of_fractions(sizes)
    return are_counts and bool((cases < sizes).any()) and not (cases > sizes).any()


def _is_free(label: str, spec: ReadSpec) -> bool:
    return "=" not in label and spec.measure(label).unit in (None, "proportion")


def _scale(cross: CrossTable, label: str, top: str, bottom: str) -> str:
    """How a signal is written, if it is this share to its own rounding."""
    stated, cases, sizes = (_alike(cross, one, top) for one in (label, top, bottom))
    known = (sizes > 0) & np.isfinite(stated + cases)
    if not known.any():
        return ""
    shares, decimals = cases[known] / sizes[known], value_type.decimals(stated)
    for scale, whole in (("percent", 100), ("fractions", 1)):
        slack = 0.51 * 10.0 ** -(6 if decimals is None else decimals) + 0.001 * whole * shares
        is_telling = stated[known].any() or not shares.any()
        if is_telling and np.mean(np.abs(stated[known] - whole * shares) <= slack) >= 0.98:
            return scale
    return ""


def _is_repeated(sizes: CrossTable) -> bool:
    """As the tests are beside the positives of each subtype. Adding those up would count them several times."""
    for axis in range(len(sizes.series[0].groups)):
        families = defaultdict(list)
        for column, one in enumerate(sizes.series):
            families[one.region, one.groups[:axis], one.groups[axis + 1 :]].append(column)
        blocks = [sizes.values[:, columns] for columns in families.values() if len(columns) > 1]
        are_same = all(not (np.fmax.reduce(one, 1) > np.fmin.reduce(one, 1)).any() for one in blocks)
        if are_same and any(len(np.unique(one[one > 0])) > 3 for one in blocks):
            return True
    return False
