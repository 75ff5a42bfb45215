"""How good a claim a name gives a column to be the count that is tested. Lower is better."""

from enum import IntEnum

from data_sources.files import column_vocabulary as vocabulary

_POSITIVE = vocabulary.DETECTION | {"positive", "positives", "confirmed"}


class Claim(IntEnum):
    COUNT = 0
    LIKELY = 1
    UNKNOWN = 2
    NO_CASES = 3
    RATE = 4


def claim_of(name: str) -> Claim:
    named = vocabulary.of(name)
    if (
        vocabulary.is_rate(name)
        or vocabulary.is_seven_day(name)
        or named & (vocabulary.PROPORTION | vocabulary.AVERAGE)
    ):
        return Claim.RATE
    if vocabulary.is_denominator(name) or (named & vocabulary.NO_CASES and not named & (_POSITIVE | {"cases"})):
        return Claim.NO_CASES
    if vocabulary.names_disease(name) and len(named) <= 2 and not named & vocabulary.CUMULATIVE:
        return Claim.COUNT
    if named & vocabulary.OUTCOME or (named & vocabulary.GENERIC and named <= vocabulary.GENERIC | vocabulary.NEW):
        return Claim.COUNT
    return Claim.LIKELY if named & (vocabulary.QUANTITY | vocabulary.DETECTION) else Claim.UNKNOWN


def rank_of(name: str) -> tuple[Claim, bool]:
    """Of equal claims, cases come before admissions and deaths."""
    return claim_of(name), bool(vocabulary.of(name) & vocabulary.SEVERE)


def names_outcome(name: str) -> bool:
    return bool(vocabulary.of(name) & (vocabulary.OUTCOME | vocabulary.DETECTION))


def could_be_denominator(name: str, beside: str) -> bool:
    """All visits beside those of one cause, or a total beside positives."""
    named, other = vocabulary.of(name), vocabulary.of(beside)
    if named & vocabulary.VISITS and named <= vocabulary.VISITS | vocabulary.GENERIC | {
        "all",
        "cause",
        "ed",
        "er",
        "of",
    }:
        return not other & vocabulary.SEVERE and (names_outcome(beside) or bool(named & {"total", "all"}))
    return named <= {"total", "n", "all"} and bool(named and other & _POSITIVE - {"confirmed"})
