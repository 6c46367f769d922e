"""Whether earlier calls may speed up later ones, which can change an answer's last digits."""

from collections.abc import Callable
from contextvars import ContextVar
from typing import Any, TypeVar

ALLOWED = ContextVar("shortcuts", default=True)
_Result = TypeVar("_Result")


def without_shortcuts(function: Callable[..., _Result], *arguments: Any) -> _Result:
    token = ALLOWED.set(False)
    try:
        return function(*arguments)
    finally:
        ALLOWED.reset(token)
