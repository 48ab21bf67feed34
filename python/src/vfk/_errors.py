"""The library's statuses, as exceptions."""

from collections.abc import Callable
from typing import Any, TypeVar

from . import _library

T = TypeVar("T")


class Error(ValueError):
    """A call failed. `status` is its number in vfk.h."""

    def __init__(self, message: str, status: int) -> None:
        super().__init__(message, status)
        self.status = status

    def __str__(self) -> str:
        return str(self.args[0])


class _Answered(Error):
    answer: Any
    """What the call would have returned."""

    proved: Any = None
    """From a detector: true for each resource element whose results are known to be exact."""


class NotProved(_Answered):
    """A search reached its limit on nodes. `answer` is the best that it found."""


class Erased(_Answered):
    """Some inputs were unusable. `answer` has zeros for those, and the results of all the others."""


class Outcome:
    """The statuses of the calls that make up one answer."""

    def __init__(self) -> None:
        self._flaw: _Answered | None = None

    def add(self, status: int, place: tuple[int, ...] = (), reword: Callable[[str], str] = str) -> None:
        """Raises at once if the call left no answer. `place` is the call's index in a batch."""
        if status == _library.OK:
            return
        message = reword(_library.last_error()).replace("vfk_create_general", "vfk.Lattice")
        message = f"at index {place}: {message}" if place else message
        if status == _library.OUT_OF_MEMORY:
            raise MemoryError(message)
        if status not in (_library.NOT_PROVED, _library.ERASED):
            raise Error(message, status)
        if self._flaw is None or status > self._flaw.status:
            self._flaw = (Erased if status == _library.ERASED else NotProved)(message, status)

    def deliver(self, answer: T, proved: object = None) -> T:
        if self._flaw is None:
            return answer
        self._flaw.answer = answer
        self._flaw.proved = proved
        raise self._flaw


def outcome_of(name: str, *arguments: object) -> Outcome:
    """Makes one call, and raises unless it leaves an answer."""
    outcome = Outcome()
    outcome.add(_library.call(name, *arguments))
    return outcome
