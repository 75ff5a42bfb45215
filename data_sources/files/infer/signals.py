"""Which of a file's signals is tested unless another is chosen, going by what each holds and what it is called."""

from itertools import permutations

import numpy as np

from data_sources.files import column_vocabulary as vocabulary
from data_sources.files.advice import Advice, Message
from data_sources.files.errors import AmbiguousFileError, quote
from data_sources.files.infer import value_type
from data_sources.files.infer.claims import Claim, claim_of, could_be_denominator, names_outcome, rank_of
from data_sources.files.infer.questions import ReconsiderError
from data_sources.files.read.counts import Gathered, signal_names
from data_sources.files.read.cross_table import CrossTable
from data_sources.files.read_log import Draft
from data_sources.files.spec import NO_COLUMN, Rule

_MOST_COMPARED, _MOST_SERIES, _MOST_REGIONS = 20, 50, 400
_FEWEST_REPORTS = 8

# By signal: dates by a few series, the same ones for every signal.
Samples = dict[str, np.ndarray]


def propose_default(gathered: Gathered, are_syndromes: bool, draft: Draft) -> None:
    """`are_syndromes` says that each signal counts something else, so that none is a rival to be asked about."""
    spec, cross = draft.spec, gathered.cross
    if len(signal_names(cross, draft)) == 1:
        if not gathered.shape.group_headings and draft.given.layout is None:
            _check_no_running_total(cross, draft)
        is_guess = spec.layout == "wide" and spec.date_column != NO_COLUMN and draft.given.layout is None
        if is_guess and spec.places != "states" and not are_syndromes:
            _check_one_measure(cross)
    elif not spec.signal and spec.default_signal not in signal_names(cross, draft):
        draft.amend(default_signal=_default(cross, are_syndromes, draft))


def _default(cross: CrossTable, are_syndromes: bool, draft: Draft) -> str:
    samples, are_columns = _samples(cross), not draft.spec.signal_columns and draft.spec.layout != "wide"
    ids = [name for name, values in samples.items() if claim_of(name) == Claim.UNKNOWN and _is_id(values)]
    if are_columns and 0 < len(ids) < len(samples):
        raise ReconsiderError(ignore=ids)
    claims = _claims(samples)
    running = {name: value_type.is_running(values) for name, values in samples.items()}
    ordered = sorted(
        samples, key=lambda name: (claims[name], claims[name] >= Claim.UNKNOWN and running[name], rank_of(name))
    )
    rivals = [name for name in ordered if claims[name] == claims[ordered[0]]]
    # Beside a named outcome, "n" or "total" may be the count, or be of those who reported it.
    is_vague = any(vocabulary.of(name) <= {"n", "num", "number", "total"} for name in rivals) or (
        not names_outcome(rivals[0]) and not all(rank_of(name)[1] for name in rivals[1:])
    )
    # Each of several diseases is as much the count as the others, and the headline names the one in view.
    are_diseases = not are_columns and sum(map(vocabulary.names_disease, rivals)) >= len(rivals) / 2
    if len(rivals) > 1 and is_vague and not are_diseases and not are_syndromes:
        cause = f"Several {'columns' if are_columns else 'signals'} could be the count."
        raise AmbiguousFileError(
            cause, "signal", sorted(ordered, key=lambda name: not (name in rivals and names_outcome(name)))
        )
    return ordered[0]


def _check_no_running_total(cross: CrossTable, draft: Draft) -> None:
    """One that stands among the regions rises by the figures of one of them, or of all."""
    if not 1 < len(cross.series) <= _MOST_REGIONS or len(cross.days) <= _FEWEST_REPORTS:
        return
    values, column = np.nan_to_num(cross.values), draft.spec.region_column or NO_COLUMN
    if (
        not 0
        < (is_rising := (np.diff(values, axis=0) >= 0).all(axis=0) & (values[-1] > values[0])).sum()
        <= len(is_rising) / 2
    ):
        return
    others = values[1:, ~is_rising]
    sources = [*others.T, others.sum(axis=1), others.sum(axis=1) - others.max(axis=1)]
    rises = {cross.series[at].region: np.diff(values[:, at]) for at in np.flatnonzero(is_rising)}
    totals = [name for name, increments in rises.items() if any(_agree(increments, source) for source in sources)]
    if totals and column == NO_COLUMN and not set(totals) <= set(draft.spec.ignore):
        raise ReconsiderError(ignore=totals)
    if totals and column != NO_COLUMN and not draft.spec.where:
        raise ReconsiderError(where=[str(Rule(column, tuple(totals), keep=False))])


def _check_one_measure(cross: CrossTable) -> None:
    """Columns that were taken for regions must be of one kind: a question otherwise."""
    columns = {
        one.region: values[~np.isnan(values)] for one, values in zip(cross.series[:400], cross.values.T, strict=False)
    }
    traits = {
        "never falls": (
            lambda v: _moves(v, -1) == 0 and _moves(v, 1) >= 30,
            lambda v: _moves(v, -1) >= max(10, _moves(v, 1) / 2),
        ),
        "has fractions": (
            lambda v: value_type.share_of_fractions(v) > 0.5 and len(v) >= 10,
            lambda v: not value_type.share_of_fractions(v) and len(set(v)) >= 10,
        ),
        "is often negative": (lambda v: (v < 0).sum() >= max(5, len(v) / 5), lambda v: len(v) >= 10 and v.min() > 0),
    }
    for trait, (has, lacks) in traits.items():
        one, other = (next((name for name, values in columns.items() if test(values)), None) for test in (has, lacks))
        if one and other:
            cause = f"The columns cannot all be regions of one measure: {quote(one)} {trait}, unlike {quote(other)}."
            cause = Message(cause, " If they are regions all the same, set ", Advice("layout", ("wide",)), ".")
            raise AmbiguousFileError(cause, "signal", columns)


def _moves(values: np.ndarray, sign: int) -> int:
    return int((np.sign(np.diff(values)) == sign).sum())


def _samples(cross: CrossTable) -> Samples:
    keys = list(dict.fromkeys(one[1:] for one in cross.series))
    places = {key: place for place, key in enumerate(keys[:: -(-len(keys) // _MOST_SERIES)])}
    samples = {
        name: np.full((len(cross.days), len(places)), np.nan)
        for name in dict.fromkeys(one.signal for one in cross.series)
    }
    for column, one in enumerate(cross.series):
        if one[1:] in places:
            samples[one.signal][:, places[one[1:]]] = cross.values[:, column]
    return samples


def _is_id(values: np.ndarray) -> bool:
    """A region's code stands still, and a row's number moves in equal steps."""
    reports = [column[~np.isnan(column)] for column in values.T]
    steps = [np.diff(column, 2) for column in reports if len(column) >= _FEWEST_REPORTS]
    return bool(steps) and not any(changes.any() for changes in steps) and bool(np.nanmax(values) > 0)


def _claims(samples: Samples) -> dict[str, Claim]:
    """Each name's claim, as its values bear it out."""
    claims = {name: claim_of(name) for name in samples}
    names = [name for name in samples if claims[name] < Claim.NO_CASES][:_MOST_COMPARED]
    running = [name for name in names if value_type.hints(name).cumulative or value_type.is_running(samples[name])]
    fractional = [name for name in names if value_type.share_of_fractions(samples[name]) > 0.5]
    counts = [name for name in names if name not in running and name not in fractional]
    for name, other in permutations(names, 2):
        if name in running and other in counts and _agree(np.diff(samples[name], axis=0), samples[other][1:]):
            claims[other], claims[name] = min(claims[other], claims[name]), Claim.NO_CASES
        elif (
            other in counts
            and could_be_denominator(name, other)
            and _share(samples[other] <= samples[name], samples[name] + samples[other]) > 0.98
        ):
            claims[name] = Claim.NO_CASES
    for low, name, high in permutations(counts, 3):
        is_one_measure = vocabulary.of(f"{low} {high}") & vocabulary.OUTCOME <= vocabulary.of(name)
        could_be = is_one_measure and claim_of(low) >= claim_of(name) <= claim_of(high)
        if could_be and _are_bounds(samples[low], samples[name], samples[high]):
            claims[low] = claims[high] = Claim.NO_CASES
    for name in (*running, *fractional):
        # A total of cases keeps its place beside new deaths, and beside a column of which nothing is known.
        rivals = (one for one in counts if vocabulary.of(one) & vocabulary.SEVERE <= vocabulary.of(name))
        best = min((claims[one] for one in rivals), default=Claim.RATE)
        if best <= Claim.LIKELY or (name in fractional and best == Claim.UNKNOWN and claims[name] > Claim.COUNT):
            claims[name] = Claim.RATE if name in fractional else max(claims[name], Claim.NO_CASES)
    return claims


def _share(holds: np.ndarray, values: np.ndarray) -> float:
    """Among the cells that have positive values, if there are enough."""
    known = values > 0
    return float(holds[known].mean()) if known.sum() >= _FEWEST_REPORTS else 0.0


def _agree(one: np.ndarray, other: np.ndarray) -> bool:
    return _share(np.abs(one - other) <= 0.05 * other, one + other) > 0.8


def _are_bounds(low: np.ndarray, middle: np.ndarray, high: np.ndarray) -> bool:
    """An interval lies close around its estimate, about as far either way, and moves with it."""
    below, above = middle - low, high - middle
    is_interval = (below > 0) & (above <= 2 * below) & (below <= 2 * above)
    moves = np.diff([low, middle, high], axis=1)
    telling = np.where(middle >= 10, low + middle + high, 0)
    return _share(is_interval, telling) > 0.9 and _share(~(moves * moves[1] < 0).any(axis=0), telling[1:]) > 0.75
