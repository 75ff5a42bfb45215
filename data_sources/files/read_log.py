"""What the stages were told, and what they have to tell."""

from dataclasses import dataclass, field

from data_sources.files.options import ReadOptions


@dataclass
class ReadLog:
    """`title` is the file's name and any text above its header, which may say what the values are."""

    options: ReadOptions
    title: str = ""
    columns: tuple[str, ...] = ()
    summary: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    _found: dict[str, set[str]] = field(default_factory=dict)

    def say(self, sentence: str) -> None:
        if sentence not in self.summary:
            self.summary.append(sentence)

    def warn(self, sentence: str) -> None:
        if sentence not in self.warnings:
            self.warnings.append(sentence)

    def settle(self, option: str, value: str) -> None:
        self._found.setdefault(option, set()).add(value)

    def settled(self) -> ReadOptions:
        """The user's options, and those worked out that hold for the whole file."""
        found = {option: next(iter(values)) for option, values in self._found.items() if len(values) == 1}
        return ReadOptions.model_validate(found | self.options.model_dump(exclude_defaults=True))
