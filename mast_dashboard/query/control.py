"""How a setting is offered on the pages. It stands in the setting's own row, in `settings.py`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

# The sidebar's groups, top down. A control whose place is "page" is put where it is needed by a page's layout.
Place = Literal["data", "risk", "wave", "view", "advanced", "page"]


@dataclass(frozen=True, eq=False)
class Control:
    """Its kind follows from the setting's type. `choices` labels each value, and `slider` is (lowest, highest, step).

    It is hidden unless `applies` to the settings and the data's cadence.
    """

    label: str
    place: Place = "advanced"
    hint: str = ""
    choices: Mapping[str, str] = field(default_factory=dict)
    slider: tuple[float, float, float] | None = None
    applies: Callable[[Any, str], bool] = lambda settings, cadence: True
