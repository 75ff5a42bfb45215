"""What heads a document that leaves the agency: a key message, and the stamp of one that was issued."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from mast_dashboard.errors import SettingError
from mast_dashboard.text.formats import printable

# What a bulletin's two pages have room for.
LONGEST_MESSAGE, MOST_PARAGRAPHS = 600, 3
# The type shrinks as the message and the warnings take more lines: the most lines for each size, in pixels.
PRINT_SIZES, LINE_LENGTH = ((3, 10.3), (9, 9.7), (20, 9), (math.inf, 8.5)), 110


class Cover(NamedTuple):
    message: tuple[str, ...] = ()
    stamp: str = ""

    def print_size(self, texts: Iterable[str]) -> float:
        """With the other texts whose length varies."""
        lines = sum(math.ceil(len(text) / LINE_LENGTH) for text in (*self.message, self.stamp, *texts))
        return next(size for most, size in PRINT_SIZES if lines <= most)


NO_COVER = Cover()


def message_paragraphs(message: str) -> tuple[str, ...]:
    """Lines past the last paragraph run on in it."""
    lines = [line for text in message.splitlines() if (line := " ".join(printable(text).split()))]
    if (length := len(" ".join(lines))) > LONGEST_MESSAGE:
        raise SettingError(f"message has {length:,} characters, and the bulletin has room for {LONGEST_MESSAGE}.")
    return tuple(filter(None, [*lines[: MOST_PARAGRAPHS - 1], " ".join(lines[MOST_PARAGRAPHS - 1 :])]))
