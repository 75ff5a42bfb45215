"""Taking apart, and putting together, the dates-by-regions arrays of a stage."""

from collections.abc import Callable
from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar

import numpy as np

from mast_core.parallel import each, region_blocks
from mast_core.realtime.parameters import Parameters
from mast_core.realtime.series import Series

Tree = TypeVar("Tree")


def columns_of(tree: Tree, block: slice) -> Tree:
    """Some columns of every array in a dataclass, and in those that it holds."""
    return _over_arrays(lambda array: array[:, block], tree)


def first_rows(tree: Tree, rows: int) -> Tree:
    return _over_arrays(lambda array: array[:rows], tree)


def in_blocks(compute: Callable[[slice], Tree], regions: int) -> Tree:
    """The blocks' arrays side by side. Whatever else a result holds is taken from the first."""

    # An array that two fields share stays one, too.
    made: dict[int, np.ndarray] = {}

    def widened(part: np.ndarray) -> np.ndarray:
        shape = (len(part), regions)
        # A constant that takes no memory, as the resolution of counts does, stays one.
        whole = (
            np.empty(shape, part.dtype) if any(part.strides) or not part.size else np.broadcast_to(part[0, 0], shape)
        )
        return made.setdefault(id(part), whole)

    def fill(target: np.ndarray, part: np.ndarray) -> None:
        if target.flags.writeable:
            target[:] = part

    first, *others = region_blocks(regions)
    whole = _over_arrays(widened, part := compute(first))
    _over_arrays(fill, columns_of(whole, first), part)
    del part
    each(lambda block: _over_arrays(fill, columns_of(whole, block), compute(block)), others)
    return whole


def _over_arrays(action: Callable[..., Any], tree: Any, *alike: Any) -> Any:
    if isinstance(tree, np.ndarray):
        return action(tree, *alike)
    if isinstance(tree, tuple):
        return tuple(_over_arrays(action, *items) for items in zip(tree, *alike, strict=True))
    if is_dataclass(tree) and not isinstance(tree, type | Series | Parameters):
        names = [field.name for field in fields(tree)]
        return replace(
            tree, **{name: _over_arrays(action, *(getattr(one, name) for one in (tree, *alike))) for name in names}
        )
    return tree
