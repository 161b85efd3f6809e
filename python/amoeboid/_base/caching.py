"""Attributes that are computed on first use."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

_Value = TypeVar("_Value")


class lazy(Generic[_Value]):
    """functools.cached_property without its lock.

    In Python 3.11 that lock is shared by all instances, so threads would queue at it and a forked
    child could inherit it held. Two threads may now both compute a value, which does no harm.
    """

    def __init__(self, function: Callable[[Any], _Value]) -> None:
        self._function = function
        self.__doc__ = function.__doc__

    def __get__(self, instance: object, owner: type | None = None) -> _Value:
        if instance is None:
            return self  # type: ignore[return-value]
        value: _Value = vars(instance).setdefault(self._function.__name__, self._function(instance))
        return value
