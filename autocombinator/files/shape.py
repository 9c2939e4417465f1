"""What a model allows at each place in a file, as far as a reader needs to know."""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from functools import cached_property
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel, RootModel


class Shape:
    """The branches of a union are taken together. Inner shapes are made when first needed."""

    def __init__(self, annotations: Iterable[Any]) -> None:
        self.words: dict[str, Any] = {}
        """The literal values, by their text in lower case."""
        self._fields: dict[str, list[Any]] = {}
        self._keys: list[Any] = []
        self._values: list[Any] = []
        self._items: list[Any] = []
        containers: list[type | None] = [
            self._add(branch) for annotation in annotations for branch in _branches(annotation)
        ]
        self.empty = containers[0] if containers and all(containers) else None
        """Makes what a blank stands for. None where text is allowed."""

    def _add(self, branch: Any) -> type | None:
        origin, arguments = get_origin(branch) or branch, get_args(branch)
        if origin is Literal:
            self.words |= {str(word).lower(): word for word in arguments}
        if not isinstance(origin, type) or issubclass(origin, str):
            return None
        if issubclass(origin, BaseModel):
            for name, info in origin.model_fields.items():
                key = info.validation_alias if isinstance(info.validation_alias, str) else name
                self._fields.setdefault(key, []).append(info.annotation)
            return dict
        if issubclass(origin, Mapping):
            self._keys += arguments[:1]
            self._values += arguments[1:]
            return dict
        if issubclass(origin, Sequence | Set):
            self._items += arguments
            return list
        return None

    @cached_property
    def fields(self) -> dict[str, "Shape"]:
        return {name: Shape(annotations) for name, annotations in self._fields.items()}

    @cached_property
    def key(self) -> "Shape":
        return Shape(self._keys)

    @cached_property
    def value(self) -> "Shape":
        return Shape(self._values)

    @cached_property
    def item(self) -> "Shape":
        return Shape(self._items)


def _branches(annotation: Any) -> Iterator[Any]:
    origin = get_origin(annotation)
    if origin is Annotated:
        yield from _branches(get_args(annotation)[0])
    elif origin in (Union, UnionType):
        for branch in get_args(annotation):
            yield from _branches(branch)
    elif isinstance(annotation, type) and issubclass(annotation, RootModel):
        yield from _branches(annotation.model_fields["root"].annotation)
    elif annotation not in (type(None), ...):
        yield annotation
