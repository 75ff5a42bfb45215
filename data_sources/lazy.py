"""Collections that build a signal when it is wanted, and keep it only while it is in use.

A state's line list has thousands of tables (diseases × groups × vintages), of which a page needs a few.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeVar
from weakref import WeakValueDictionary

K = TypeVar("K")
V = TypeVar("V")


class LazyMapping(Mapping[K, V]):
    def __init__(self, keys: Iterable[K], build: Callable[[K], V]) -> None:
        self._keys, self._build = dict.fromkeys(keys), build
        self._in_use: WeakValueDictionary[K, V] = WeakValueDictionary()

    def __getitem__(self, key: K) -> V:
        if key not in self._keys:
            raise KeyError(key)
        if (value := self._in_use.get(key)) is None:
            value = self._in_use[key] = self._build(key)
        return value

    def __contains__(self, key: object) -> bool:
        return key in self._keys

    def __iter__(self) -> Iterator[K]:
        return iter(self._keys)

    def __len__(self) -> int:
        return len(self._keys)


class LazySequence(Sequence[V]):
    def __init__(self, length: int, build: Callable[[int], V]) -> None:
        self._items = LazyMapping(range(length), build)

    def __getitem__(self, place: Any) -> Any:
        position = range(len(self))[place]
        return [self._items[one] for one in position] if isinstance(position, range) else self._items[position]

    def __len__(self) -> int:
        return len(self._items)


def is_lazy(*collections: object) -> bool:
    return any(isinstance(one, LazyMapping | LazySequence) for one in collections)


def mapping(keys: Iterable[K], build: Callable[[K], V], lazy: bool) -> Mapping[K, V]:
    return LazyMapping(keys, build) if lazy else {key: build(key) for key in keys}


def sequence(length: int, build: Callable[[int], V], lazy: bool) -> Sequence[V]:
    return LazySequence(length, build) if lazy else tuple(map(build, range(length)))


def mapped(values: Mapping[K, V], change: Callable[[V], V]) -> Mapping[K, V]:
    return mapping(values, lambda key: change(values[key]), is_lazy(values))
