"""The options given, and the log of how the file was read."""

from dataclasses import dataclass, field

from data_sources.files.advice import Advice, Message
from data_sources.files.options import ReadOptions


@dataclass
class ReadLog:
    """`title` is any text above the header, which may say what the values are.

    `signals` are all that could be chosen. With `guesses`, an unclear count is guessed at and not asked about.
    """

    options: ReadOptions
    guesses: bool = False
    title: str = ""
    columns: tuple[str, ...] = ()
    signals: tuple[str, ...] = ()
    summary: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    _found: dict[str, set[str]] = field(default_factory=dict)

    def say(self, *parts: str | Advice) -> None:
        if (sentence := Message(*parts)) not in self.summary:
            self.summary.append(sentence)

    def warn(self, *parts: str | Advice, first: bool = False) -> None:
        if (sentence := Message(*parts)) not in self.warnings:
            self.warnings.insert(0 if first else len(self.warnings), sentence)

    def settle(self, option: str, value: str) -> None:
        self._found.setdefault(option, set()).add(value)

    def settled(self) -> ReadOptions:
        """The user's options, and those worked out that hold for the whole file."""
        found = {option: next(iter(values)) for option, values in self._found.items() if len(values) == 1}
        return ReadOptions.model_validate(found | self.options.model_dump(exclude_defaults=True))
