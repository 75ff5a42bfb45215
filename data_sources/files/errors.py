"""The error that asks questions, and how messages quote a file."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from data_sources.errors import InputError
from data_sources.files.advice import Advice, Message

_LONGEST_QUOTE = 40
_LONGEST_LIST = 8


class NoRowsError(InputError):
    """The file has its headings, and no row that counts."""


@dataclass(frozen=True)
class Question:
    """Setting `option` to one of `choices` settles it. `outcomes` says what each choice would give."""

    cause: str
    option: str
    choices: tuple[str, ...]
    outcomes: Mapping[str, str] = field(default_factory=dict)

    def message(self) -> Message:
        # A rule is long, and must be typed as it stands.
        choices = "one of these" if self.outcomes else listing(self.choices, "or")
        lines = (f"\n    {choice}: {self.outcomes.get(choice, 'not tried')}" for choice in self.choices)
        return Message(
            self.cause, " Set ", Advice(self.option), f" to {choices}", *([":", *lines] if self.outcomes else ".")
        )


class AmbiguousFileError(InputError):
    """The file can be read in more than one way. `cause`, `option` and `choices` are of the first of `questions`."""

    # The file's headings, once they are known.
    columns: tuple[str, ...] = ()

    def __init__(self, cause: str, option: str, choices: Iterable[str]) -> None:
        self.cause, self.option, self.choices = cause, option, tuple(choices)
        self.questions: tuple[Question, ...] = (Question(cause, option, self.choices),)
        super().__init__(self.questions[0].message())

    @classmethod
    def of(cls, questions: Sequence[Question], columns: tuple[str, ...]) -> "AmbiguousFileError":
        error = cls(questions[0].cause, questions[0].option, questions[0].choices)
        error.questions, error.columns = tuple(questions), columns
        numbered = (Message(f"\n{number}. ", one.message()) for number, one in enumerate(questions, 1))
        several = Message(f"The file leaves {len(questions)} questions open.", *numbered)
        error.args = (several if len(questions) > 1 else questions[0].message(),)
        return error

    def __reduce__(self) -> tuple[Any, ...]:
        return self.of, (self.questions, self.columns)


def quote(text: str) -> str:
    """A cell as a message shows it: short, and without control characters."""
    shown = "".join(letter if letter.isprintable() else " " for letter in text[:_LONGEST_QUOTE])
    return f"'{shown}…'" if len(text) > _LONGEST_QUOTE else f"'{shown}'"


def listing(texts: Iterable[str], word: str = "and") -> str:
    items = list(texts)
    shown = [quote(item) for item in items[:_LONGEST_LIST]]
    if len(items) > _LONGEST_LIST:
        shown.append(f"{len(items) - _LONGEST_LIST:,} more")
    return f"{', '.join(shown[:-1])} {word} {shown[-1]}" if len(shown) > 1 else "".join(shown)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
