"""How to read a file, from a command's flags or a request's query."""

import json
from collections.abc import Mapping, Sequence
from typing import cast

from pydantic import ValidationError

from data_sources import ReadSpec
from data_sources.files.spec import LISTS
from mast_dashboard.errors import SettingError
from mast_dashboard.query.values import explain


def spec_of(given: Mapping[str, Sequence[str] | Sequence[bytes]]) -> ReadSpec:
    """Under `spec` is a saved one's JSON. The other fields win over it."""
    fields: dict[str, object] = {}
    for name, texts in given.items():
        values = list(dict.fromkeys(text for text in texts if text))
        if len(values) > 1 and name not in LISTS:
            raise SettingError(f"{name} is given more than once, with different values.")
        if values:
            fields[name] = values if name in LISTS else values[0]
    try:
        saved = fields.pop("spec", "{}")
        spec = ReadSpec.model_validate(json.loads(cast(str, saved)))
    except ValidationError as error:
        raise SettingError(f"In the spec: {explain(error)}") from None
    except (ValueError, RecursionError) as error:
        raise SettingError(f"The spec is not JSON as `mast inspect` writes it: {error}.") from None
    try:
        return spec.overlaid(ReadSpec.model_validate(fields))
    except ValidationError as error:
        raise SettingError(explain(error)) from None
