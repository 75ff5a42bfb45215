"""The brief, the feed and the paper's figures, from templates. Everything put into one is escaped."""

from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from mast_dashboard.text import columns, credits, labels, words
from mast_dashboard.text.reading_words import for_page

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
_environment.globals.update(
    words=words, labels=labels, credit=credits.credit, status_cells=columns.status_cells, for_page=for_page
)
_environment.globals["css"] = Markup((ASSETS / "content.css").read_text("utf-8"))


def render(name: str, /, **values: Any) -> Markup:
    return Markup(_environment.get_template(name).render(values))
