"""The exceptions and warnings that amoeboid raises."""

import contextlib
import contextvars
import os
import sys
import warnings
from collections.abc import Callable, Iterator
from typing import TypeVar

_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep
_COLLECTED = contextvars.ContextVar[list[str] | None]("collected warnings", default=None)
_Class = TypeVar("_Class", bound=type)


def public(kind: _Class) -> _Class:
    """Let a class show, in tracebacks and pickles too, as amoeboid.Name."""
    kind.__module__ = "amoeboid"
    return kind


@public
class AmoeboidError(Exception):
    """Base of every error that amoeboid raises."""

    row: int | None = None
    """In a batch, the first item that failed."""


@public
class InputError(AmoeboidError, ValueError):
    """An argument or a file cannot be used. The message names the cause and the cure."""


@public
class InvalidShapeError(InputError):
    """An outline has a cusp or a loop, or crosses itself."""


@public
class ConvergenceError(AmoeboidError, RuntimeError):
    """A solver could not reach a usable answer."""


@public
class CrowdingError(ConvergenceError, InputError):
    """A polygon has so deep a creek that its prevertices lie closer than doubles can hold."""


@public
class AmoeboidWarning(UserWarning):
    """A result stands, with a caveat that its reader must know."""


def warn(message: str) -> None:
    """Issue an AmoeboidWarning, attributed to the first caller outside the package."""
    if (collected := _COLLECTED.get()) is not None:
        collected.append(message)
        return
    level, frame = 1, sys._getframe()
    while frame.f_back is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, AmoeboidWarning, stacklevel=level)


@contextlib.contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Keep this thread's warnings in a list. `warnings.catch_warnings` would act on all threads."""
    messages: list[str] = []
    token = _COLLECTED.set(messages)
    try:
        yield messages
    finally:
        _COLLECTED.reset(token)


@contextlib.contextmanager
def located(place: Callable[[int], str]) -> Iterator[None]:
    """Start the message of an error from a batch with place(row), for the row that failed."""
    try:
        yield
    except AmoeboidError as error:
        if error.row is None:
            raise
        raise type(error)(f"{place(error.row)}: {error}") from None
