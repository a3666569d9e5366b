"""Refuses arguments of the wrong kind at the door of a public function, by its own annotations."""

import math
import os
from collections.abc import Callable, Iterable, Mapping
from functools import wraps
from numbers import Integral, Real
from types import NoneType, UnionType
from typing import Any, ParamSpec, TypeVar, Union, get_args, get_origin

from cases.errors import ArgumentError, quoted

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")

_WORDS: dict[Any, str] = {
    NoneType: "None",
    bool: "True or False",
    int: "a whole number",
    float: "a number",
    str: "text",
    os.PathLike: "a path",
    Callable: "a function",
    Mapping: "a dict",
}


def checked(function: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    """Makes the function raise `ArgumentError` for an argument that its annotation rules out, or that is NaN.

    It looks at the argument itself and not inside it, and lets anything pass for an annotation in quotes.
    """
    positional = function.__code__.co_varnames[: function.__code__.co_argcount]

    @wraps(function)
    def call(*args: Arguments.args, **named: Arguments.kwargs) -> Answer:
        for name, value in (*zip(positional, args), *named.items()):
            kinds = _kinds(function.__annotations__.get(name, Any))
            if not any(_is_of(kind, value) for kind in kinds):
                wanted = " or ".join(map(_words, kinds))
                raise ArgumentError(f"{function.__name__}: {name} must be {wanted}, not {_shown(value)}")
        return function(*args, **named)

    return call


def _kinds(annotation: Any) -> list[Any]:
    several = get_origin(annotation) in (Union, UnionType)
    return [get_origin(kind) or kind for kind in (get_args(annotation) if several else [annotation])]


def _is_of(kind: Any, value: Any) -> bool:
    if kind is Any or not isinstance(kind, type):
        return True
    if kind is bool:
        return not isinstance(value, str)  # "no" would count as true
    if kind is int:
        return isinstance(value, Integral)
    if kind is float:
        return isinstance(value, Real) and not math.isnan(value)
    if kind is str:
        return isinstance(value, str) and "\0" not in value
    return isinstance(value, Iterable if _is_list(kind) else kind)


def _is_list(kind: type) -> bool:
    return kind.__module__ == "collections.abc" and issubclass(kind, Iterable) and kind is not Mapping


def _words(kind: type) -> str:
    return _WORDS.get(kind) or ("a list" if _is_list(kind) else f"a {kind.__name__}")


def _shown(value: Any) -> str:
    if isinstance(value, str):
        return quoted(value)
    return str(value) if value is None or isinstance(value, int | float) else f"a {type(value).__name__}"
