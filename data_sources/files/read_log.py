"""The spec so far, and the log of how the file was read."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from data_sources.files.advice import Advice, Message
from data_sources.files.spec import ReadSpec


@dataclass
class ReadLog:
    spec: ReadSpec
    summary: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def say(self, *parts: str | Advice) -> None:
        if (sentence := Message(*parts)) not in self.summary:
            self.summary.append(sentence)

    def warn(self, *parts: str | Advice) -> None:
        if (sentence := Message(*parts)) not in self.warnings:
            self.warnings.append(sentence)


class Draft(ReadLog):
    """The log of `infer`, which alone may add to the spec."""

    def __init__(self, given: ReadSpec) -> None:
        super().__init__(given)
        self.given = given

    def extend(self, field: str, names: Iterable[str]) -> None:
        """Adds to a list, unless it was given as empty: a later export may have more of them."""
        if (held := getattr(self.spec, field)) != () or field == "ignore":
            self.amend(**{field: tuple(dict.fromkeys((*(held or ()), *names))) or held})

    def propose(self, **fields: Any) -> None:
        """Fills those of the fields that are still open. Having found nothing leaves one open, for a later export."""
        self.amend(**{name: value for name, value in fields.items() if value and getattr(self.spec, name) is None})

    def amend(self, **fields: Any) -> None:
        self.spec = ReadSpec.model_validate(self.spec.model_dump() | fields)
