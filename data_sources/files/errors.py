"""The error that asks a question, and how messages quote a file."""

from collections.abc import Iterable

from data_sources.errors import InputError
from data_sources.files.advice import Advice, Message

_LONGEST_QUOTE = 40
_LONGEST_LIST = 8


class AmbiguousFileError(InputError):
    """The file can be read in more than one way. Setting `option` to one of `choices` settles it."""

    # The file's headings, once they are known.
    columns: tuple[str, ...] = ()

    def __init__(self, cause: str, option: str, choices: Iterable[str]) -> None:
        self.cause = cause
        self.option = option
        self.choices = tuple(choices)
        super().__init__(Message(cause, " Set ", Advice(option), f" to {listing(self.choices, 'or')}."))

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return type(self), (self.cause, self.option, self.choices)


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
