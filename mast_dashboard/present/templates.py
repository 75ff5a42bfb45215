"""HTML, SVG and XML from templates. Everything put into one is escaped."""

from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from mast_dashboard.present import labels, words

_PACKAGE = Path(__file__).parents[1]
# Inside the package when installed from a wheel, and beside it in a checkout.
ASSETS = _PACKAGE / "assets" if (_PACKAGE / "assets").is_dir() else _PACKAGE.parent / "assets"

_environment = Environment(
    loader=PackageLoader("mast_dashboard"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
_environment.globals.update(words=words, labels=labels)
_environment.tests["missing"] = pd.isna


def render(name: str, /, **values: Any) -> Markup:
    return Markup(_environment.get_template(name).render(values))


def render_blocks(name: str, /, **values: Any) -> dict[str, Markup]:
    """Each block of a template on its own, by name. Blocks see the macros of `parts/ui.html` as `ui`."""
    template = _environment.get_template(name)
    context = template.new_context(values | {"ui": _environment.get_template("parts/ui.html").module})
    return {block: Markup("".join(write(context))) for block, write in template.blocks.items()}
