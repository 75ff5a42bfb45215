"""Finds every open question at once, by answering each for the time being, and what each answer would give."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from data_sources.errors import InputError
from data_sources.files.errors import AmbiguousFileError, Question, counted, listing, quote
from data_sources.files.read.result import Reading
from data_sources.files.read_log import Draft
from data_sources.files.spec import ReadSpec
from data_sources.files.table import Table

Attempt = Callable[[Callable[[], Table], Draft], Reading]

_MOST_QUESTIONS, _MOST_CHOICES_TRIED = 12, 8
# Answers are tried until they have read so many cells in all.
_MOST_CELLS_TRIED = 120_000_000


class ReconsiderError(Exception):
    """The figures have shown that some rows or columns must be left out. The file is read again without them."""

    def __init__(self, **fields: list[str]) -> None:
        self.spec = ReadSpec.model_validate(fields)


def settled(attempt: Attempt, decode: Callable[[Draft], Table], given: ReadSpec) -> Reading:
    trials = _Trials(attempt, decode)
    try:
        return trials.read(given, keeps_cells=False)
    except AmbiguousFileError as error:
        questions = [*error.questions]
    answers: list[str] = []
    while len(answers) < len(questions):
        answer, further = trials.first_answer(given, questions, answers)
        answers.append(answer)
        questions += [further] if further and further not in questions and len(questions) < _MOST_QUESTIONS else []
    described = [replace(one, outcomes=trials.outcomes(given, questions, answers, one)) for one in questions]
    raise AmbiguousFileError.of(described, trials.columns)


def _answered(spec: ReadSpec, questions: list[Question], answers: list[str]) -> ReadSpec:
    for question, choice in zip(questions, answers, strict=True):
        spec = spec.overlaid(ReadSpec.model_validate({question.option: choice}))
    return spec


class _Trials:
    """Readings of one file under different specs."""

    def __init__(self, attempt: Attempt, decode: Callable[[Draft], Table]) -> None:
        self._attempt, self._decode = attempt, decode
        self._kept: dict[str | None, Table] = {}
        self.columns: tuple[str, ...] = ()
        self._size = self._tried = 0

    def read(self, spec: ReadSpec, keeps_cells: bool = True) -> Reading:
        def cells() -> Table:
            table = self._kept.get(spec.sheet) or self._decode(draft)
            self._kept = {spec.sheet: table} if keeps_cells else {}
            self.columns, self._size = tuple(table.labels), table.grid.codes.size
            return replace(table)

        while True:
            draft = Draft(spec)
            try:
                return self._attempt(cells, draft)
            except ReconsiderError as change:
                spec = spec.overlaid(change.spec)

    def first_answer(self, given: ReadSpec, asked: list[Question], answers: list[str]) -> tuple[str, Question | None]:
        """To the last question `asked`, the first that is not refused; and the question that follows it, if any."""
        for choice in asked[-1].choices[:_MOST_CHOICES_TRIED]:
            try:
                self.read(_answered(given, asked, [*answers, choice]))
            except AmbiguousFileError as error:
                return choice, error.questions[0]
            except InputError:
                continue
            return choice, None
        return asked[-1].choices[0], None

    def outcomes(
        self, given: ReadSpec, asked: list[Question], answers: list[str], question: Question
    ) -> dict[str, str]:
        """Each choice's, with the other questions' first answers."""
        by_choice = {}
        for choice in question.choices[:_MOST_CHOICES_TRIED]:
            if self._tried + self._size <= _MOST_CELLS_TRIED:
                self._tried += self._size
                with_choice = [
                    choice if one is question else answer for one, answer in zip(asked, answers, strict=True)
                ]
                by_choice[choice] = self._outcome(_answered(given, asked, with_choice))
        return by_choice

    def _outcome(self, spec: ReadSpec) -> str:
        try:
            return outcome_of(self.read(spec))
        except AmbiguousFileError as error:
            return f"a further question. {error.cause}"
        except InputError as error:
            return f"no reading. {error}"


def outcome_of(reading: Reading) -> str:
    """Figures that a user can check against what they know."""
    signal = next(iter(reading.dataset.signals.values()))
    parts = [name for name in signal.values if reading.dataset.regions[name].kind != "total"] or list(signal.values)
    values, per_week = signal.values[parts], 7 // signal.step_days
    regions = listing(parts) if len(parts) <= 2 else f"{len(parts):,} regions such as {quote(parts[0])}"
    gaps = int(values.isna().sum(axis=None))
    shape = f"{quote(signal.name)} in {regions}, {signal.cadence} to {values.index[-1].date()}"
    weeks = [values.iloc[: max(len(values) - back * per_week, 0)].tail(per_week) for back in (2, 1, 0)]
    figures = ", ".join(_figure(week, signal.unit) for week in weeks if len(week))
    total = f"{np.nansum(values):,.0f} in all; " if signal.unit == "count" else ""
    return f"{shape}{', with ' + counted(gaps, 'gap') if gaps else ''}; {total}the last weeks have {figures}."


def _figure(week: pd.DataFrame, unit: str) -> str:
    if week.isna().all(axis=None):
        return "none"
    return (
        f"{np.nansum(week):,.0f}"
        if unit == "count"
        else format(np.nanmean(week), ".2%" if unit == "proportion" else ".3g")
    )
