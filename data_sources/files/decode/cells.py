"""Cells as tidy text. Each is a code into a pool of texts, so millions of rows stay small and parse quickly."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from itertools import chain, islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from data_sources.errors import InputError
from data_sources.files import limits

Change = Callable[[pa.Array], pa.Array]

BATCH = 200_000
# A few rows at a time are quicker than one, and no more can be held if they are very wide.
ROWS_AT_ONCE = 32
_MIXER = np.uint64(0x9E3779B97F4A7C15)
_MOST_LABELS_TO_MERGE = 500_000
_UNTIDY = r"""[^ -~]|^[ ']| $|  |^="""
# Removed before normalising, which would turn the footnote mark of 12² into a digit.
_MARKS = re.compile("[\x00\x1a\u200b-\u200f\ufeff¹²³⁰⁴-⁹]")
_KEPT_AS_TEXT = re.compile(r"""="(.*)"|'([\d.,/-]+)""")


@dataclass(frozen=True)
class Cells:
    """Some of a grid's cells. Labels are distinct, unless there are over half a million."""

    codes: np.ndarray
    labels: pa.Array

    def text(self, *position: int) -> str:
        return self.labels[int(self.codes[position])].as_py()

    def relabel(self, change: Change) -> "Cells":
        """Change the labels, and merge those that become the same."""
        encoded = change(self.labels).dictionary_encode()
        return Cells(encoded.indices.to_numpy()[self.codes], encoded.dictionary)

    def matches(self, pattern: str) -> np.ndarray:
        return matching(self.labels, pattern)[self.codes]

    def filled_down(self) -> "Cells":
        """A pivot table, or a merged cell, writes each label once and leaves the rows under it blank."""
        written = self.matches(".")
        if not written[:1].any() or written.mean() > 0.55 or written.sum() != len(self.labels) - 1:
            return self
        above = np.maximum.accumulate(np.where(written, np.arange(len(written)), 0))
        return Cells(self.codes[above], self.labels)


@dataclass(frozen=True)
class Grid:
    """Row i is the file's row i + 1, and code 0 is an empty cell. Only delimited text has a `delimiter`."""

    codes: np.ndarray
    pool: pa.Array
    delimiter: str | None = None

    def texts(self, codes: np.ndarray) -> list[str]:
        return self.pool.take(np.ascontiguousarray(codes)).to_pylist()

    def all_differ(self, codes: np.ndarray) -> bool:
        """True only if no two of these cells have the same text. Ids are compared by their last 24 bytes."""
        digests = np.empty(len(codes), np.uint64)
        for at in range(0, len(codes), BATCH):
            ends = pc.binary_slice(pc.ascii_lpad(self.pool.take(codes[at : at + BATCH]), 24).cast(pa.binary()), -24)
            words = np.frombuffer(ends.buffers()[2], np.uint64, 3 * len(ends)).reshape(-1, 3)
            digests[at : at + BATCH] = words[:, 2] ^ words[:, 1] * _MIXER ^ words[:, 0] * _MIXER * _MIXER
        digests.sort()
        return bool((digests[1:] != digests[:-1]).all())

    def cells(self, codes: np.ndarray, change: Change | None = None) -> Cells:
        """A `change` is made to their texts as they are merged, so that they are never all held twice."""
        used = np.zeros(len(self.pool), bool)
        used[codes] = True
        merged, labels = _merge(self.pool, used, change or (lambda texts: texts))
        return Cells(merged[codes], labels)


def _merge(pool: pa.Array, used: np.ndarray, change: Change) -> tuple[np.ndarray, pa.Array]:
    """The used texts, each once, and the new code of every old one."""
    merged, labels = np.zeros(len(pool), np.int32), pool[:0]
    for start in range(0, len(pool), 5 * BATCH):
        part = slice(start, start + 5 * BATCH)
        encoded = pa.concat_arrays([labels, change(pool[part].filter(used[part]))]).dictionary_encode()
        merged[part][used[part]] = encoded.indices.to_numpy()[len(labels) :]
        labels = encoded.dictionary
        if len(labels) > _MOST_LABELS_TO_MERGE:
            limits.check(int(used.sum()), limits.MAX_DIFFERENT_VALUES, "different values")
            np.cumsum(used, out=merged)
            merged -= 1
            return merged, change(pool.filter(used))
    return merged, labels


class Pool:
    """Collects texts batch by batch. Merging equal texts across batches would cost more memory than it saves."""

    def __init__(self) -> None:
        self._parts = [pa.array([""], pa.string())]
        self._size = 1

    def add(self, texts: Sequence[str]) -> np.ndarray:
        encoded = pa.array(texts, pa.string()).dictionary_encode()
        labels = _tidy(encoded.dictionary)
        codes = np.arange(self._size, self._size + len(labels), dtype=np.int32)
        codes[pc.binary_length(labels).to_numpy() == 0] = 0
        self._parts.append(labels)
        self._size += len(labels)
        return codes[encoded.indices.to_numpy()]

    def finish(self) -> pa.Array:
        texts = pa.concat_arrays(self._parts)
        self._parts.clear()
        release_memory()
        return texts


def matching(labels: pa.Array, pattern: str) -> np.ndarray:
    return pc.match_substring_regex(labels, pattern, ignore_case=True).to_numpy(zero_copy_only=False)


def release_memory() -> None:
    """Arrow holds on to what it has freed, where NumPy cannot use it."""
    pa.default_memory_pool().release_unused()


def check_shape(height: int, width: int) -> None:
    limits.check(height, limits.MAX_ROWS, "rows")
    limits.check(width, limits.MAX_COLUMNS, "columns")
    limits.check(height * width, limits.MAX_CELLS, "cells")


def grid_of(rows: Iterable[Sequence[str]], delimiter: str | None = None) -> Grid:
    pool, blocks = Pool(), []
    height = width = 0
    for texts, lengths in _batches(rows):
        height, width = height + len(lengths), max(width, *lengths)
        check_shape(height, width)
        block = np.zeros((len(lengths), max(lengths)), np.int32)
        block[np.arange(block.shape[1]) < np.array(lengths)[:, None]] = pool.add(texts)
        blocks.append(block)
    if not any(block.any() for block in blocks):
        raise InputError("The file is empty.")
    texts_pool = pool.finish()
    codes = np.zeros((height, width), np.int32)
    while blocks:
        block = blocks.pop()
        codes[height - len(block) : height, : block.shape[1]] = block
        height -= len(block)
    return Grid(codes, texts_pool, delimiter)


def as_text(value: object) -> str:
    """A typed cell as text. A fraction gets an exponent, so that 1.234 cannot be taken for a thousand."""
    if isinstance(value, str):
        return value
    if isinstance(value, float | np.floating | Decimal):
        number = float(value)
        if not math.isfinite(number):
            return "" if math.isnan(number) else str(number)
        if number.is_integer() and abs(number) < 1e15:
            return str(int(number))
        return text if "e" in (text := str(value).lower()) else f"{text}e0"
    if isinstance(value, datetime):
        return value.isoformat()[:10]
    return value.isoformat() if isinstance(value, date) else str(value)


def _batches(rows: Iterable[Sequence[str]]) -> Iterable[tuple[list[str], list[int]]]:
    texts: list[str] = []
    lengths: list[int] = []
    rest = iter(rows)
    while some := list(islice(rest, ROWS_AT_ONCE)):
        texts += chain.from_iterable(some)
        lengths += map(len, some)
        if len(texts) >= BATCH:
            yield texts, lengths
            texts, lengths = [], []
    if lengths:
        yield texts, lengths


def _tidy(labels: pa.Array) -> pa.Array:
    untidy = matching(labels, _UNTIDY)
    if not untidy.any():
        return labels
    tidied = [_tidy_text(text) for text in labels.filter(untidy).to_pylist()]
    return pc.replace_with_mask(labels, pa.array(untidy), pa.array(tidied, pa.string()))


def _tidy_text(text: str) -> str:
    plain = _MARKS.sub("", text)
    normal = unicodedata.normalize("NFKC", plain)
    # A few ligatures unfold to many times their size.
    text = " ".join((normal if len(normal) <= 3 * len(plain) else plain).replace("−", "-").split())
    if not text.isprintable():
        text = "".join(map(_visible, text))
    return (match[1] or match[2] or "") if (match := _KEPT_AS_TEXT.fullmatch(text)) else text


def _visible(character: str) -> str:
    """A control character may be a letter in another encoding, so its place is marked."""
    return {"Cf": "", "Cc": "\ufffd"}.get(unicodedata.category(character), character)
