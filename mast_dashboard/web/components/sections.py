"""A page is a list of sections. Each lays itself out, fills itself from the page's subject, and owns its callbacks."""

from collections.abc import Callable
from typing import Any

from dash import Dash, Output, html
from dash.development.base_component import Component

from mast_dashboard.web.components.text import actions, card

Values = dict[Output, Any]

# A store that changes whenever this visitor has changed the workspace or the upload.
EDITED = "edited"


class Section:
    """By itself it is a fixed component. `callbacks` registers those that it listens with."""

    def __init__(self, component: Any = None, callbacks: Callable[[Dash], None] | None = None) -> None:
        self.component, self.callbacks = component, callbacks

    def layout(self) -> Any:
        return self.component

    @property
    def outputs(self) -> list[Output]:
        return []

    def values(self, subject: Any) -> Values:
        """An output that is left out stays as it is."""
        return {}

    def register(self, app: Dash) -> None:
        if self.callbacks:
            self.callbacks(app)


class Filled(Section):
    """A component, with a function of the subject for each property that follows it.

    >>> Filled(html.P(id="answer"), children=str.upper).values("yes")
    {<Output `answer.children`>: 'YES'}
    """

    def __init__(self, component: Component, **properties: Callable[[Any], Any]) -> None:
        super().__init__(component)
        self.properties = {Output(getattr(component, "id", ""), name): compute for name, compute in properties.items()}

    @property
    def outputs(self) -> list[Output]:
        return list(self.properties)

    def values(self, subject: Any) -> Values:
        return {output: compute(subject) for output, compute in self.properties.items()}


def block(id: str, children: Callable[[Any], Any]) -> Filled:
    return Filled(html.Div(id=id), children=children)


def card_block(id: str, children: Callable[[Any], Any]) -> Filled:
    return Filled(card(id=id), children=children)


class Box(Section):
    """Sections and fixed components inside another. With `shown_if` it needs an id, and is hidden until that holds."""

    def __init__(
        self,
        *children: Any,
        kind: Callable[..., Any] = html.Div,
        shown_if: Callable[[Any], Any] | None = None,
        callbacks: Callable[[Dash], None] | None = None,
        **properties: Any,
    ) -> None:
        super().__init__(callbacks=callbacks)
        self.children = [child if isinstance(child, Section) else Section(child) for child in children]
        self.kind, self.shown_if = kind, shown_if
        self.properties = properties | ({"hidden": True} if shown_if else {})

    def layout(self) -> Any:
        return self.kind([child.layout() for child in self.children], **self.properties)

    @property
    def outputs(self) -> list[Output]:
        hidden = [Output(str(self.properties["id"]), "hidden")] if self.shown_if else []
        return [*hidden, *(output for child in self.children for output in child.outputs)]

    def values(self, subject: Any) -> Values:
        is_shown = not self.shown_if or bool(self.shown_if(subject))
        values = {self.outputs[0]: not is_shown} if self.shown_if else {}
        for child in self.children if is_shown else ():
            values |= child.values(subject)
        return values

    def register(self, app: Dash) -> None:
        super().register(app)
        for child in self.children:
            child.register(app)


def card_box(*children: Any, className: str = "card", **more: Any) -> Box:
    return Box(*children, kind=html.Section, className=className, **more)


def row_box(*children: Any, **more: Any) -> Box:
    return Box(*children, kind=lambda parts, **given: actions(*parts, **given), **more)


def fold_box(title: str, *children: Any, className: str = "fold", **more: Any) -> Box:
    return Box(html.Summary(title), *children, kind=html.Details, className=className, **more)
