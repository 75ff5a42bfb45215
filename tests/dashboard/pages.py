"""A page's content without a browser."""

import html
import json
import re
from dataclasses import dataclass
from functools import cache

import plotly.graph_objects as go
from plotly.io.json import to_json_plotly

from data_sources.registry import SOURCES
from mast_dashboard.web.app import create_app
from mast_dashboard.web.page_context import PageContext, page_name
from mast_dashboard.web.pages import pages

_app = cache(lambda: create_app(chores=False))


def text_of(document):
    return " ".join(html.unescape(re.sub(r"<style>.*?</style>|<[^>]+>", " ", document, flags=re.S)).split())


def found_in(tree, *names):
    """Every text under one of these properties, at any depth."""
    if isinstance(tree, list):
        return [text for item in tree for text in found_in(item, *names)]
    if not isinstance(tree, dict):
        return []
    texts = []
    for name, value in tree.items():
        for item in value if isinstance(value, list) else [value]:
            texts += [item] if isinstance(item, str) and name in names else found_in(item, *names)
    return texts


@dataclass
class Shown:
    """`parts` holds each update as the browser gets it, by "id.property"."""

    parts: dict
    figures: dict

    def text_of(self, *keys):
        parts = [{key.rpartition(".")[2]: self.parts[key]} for key in keys or self.parts if not key.endswith(".figure")]
        return " ".join(" ".join(found_in(parts, "children", "text", "note", "warning")).split())

    @property
    def text(self):
        return self.text_of()

    def disease(self, source):
        """How the ids begin in that disease's column of a state's page."""
        title = SOURCES[source].disease.lower()
        return next(
            f"state-{n}" for n in range(3) if self.text_of(f"state-{n}-head.children").lower().startswith(title)
        )

    def facts(self, source):
        return self.text_of(f"{self.disease(source)}-facts.children")

    @property
    def links(self):
        return found_in([{key.rpartition(".")[2]: part} for key, part in self.parts.items()], "href")

    @property
    def title(self):
        return next(part for key, part in self.parts.items() if key.endswith("-title.data"))


def show(address):
    path, _, search = address.partition("?")
    with _app().server.test_request_context():
        context = PageContext.at("/", path, search)
        page = next(page for page in pages() if page_name(context) == page.name)
        values = {str(output): value for output, value in page.values(context).items()}
        if not values[f"{page.name}-body.hidden"]:
            values |= {str(output): value for output, value in page.values_below(context).items()}
    figures = {
        key.removesuffix(".figure"): go.Figure(value) if isinstance(value, dict) else value
        for key, value in values.items()
        if key.endswith(".figure")
    }
    return Shown(json.loads(to_json_plotly(values)), figures)
