"""Advice as data: the command words it as a flag, and the page as a control."""

from collections.abc import Callable
from typing import Any, NamedTuple, Self


class Advice(NamedTuple):
    """An option to set, and the value or values to choose from, if any.

    One that `rereads` says how to read the file. Any other is a setting, which chooses among what was read.
    """

    option: str
    choices: tuple[str, ...] = ()
    rereads: bool = True


class Message(str):
    """Text with advice in it. As a string it is in the command's words.

    >>> Message("If not, set ", Advice("week_system", ("iso",)), ".")
    'If not, set --week-system iso.'
    """

    parts: tuple[str | Advice, ...]

    def __new__(cls, *given: str | Advice) -> Self:
        parts = tuple(part for one in given for part in (one.parts if isinstance(one, Message) else [one]))
        message = super().__new__(cls, _joined(parts, _as_flag))
        message.parts = parts
        return message

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self.parts

    def worded(self, word: Callable[[Advice], str]) -> str:
        return _joined(self.parts, word)


def _as_flag(advice: Advice) -> str:
    flag = "--" + advice.option.replace("_", "-")
    return f"{flag}{' to' if len(advice.choices) > 1 else ''} {' or '.join(advice.choices)}".rstrip()


def _joined(parts: tuple[str | Advice, ...], word: Callable[[Advice], str]) -> str:
    return "".join(word(part) if isinstance(part, Advice) else part for part in parts)
