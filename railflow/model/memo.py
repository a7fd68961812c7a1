"""Results that several immutable values share, such as a track before and after an event."""

import threading
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

Result = TypeVar("Result")
MOST_KEPT = 16


class Memo:
    """Keeps the results that were last asked for. Threads may share it, and a copy is empty."""

    def __init__(self) -> None:
        self._results: dict[Hashable, Any] = {}
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return Memo, ()

    def get(self, key: Hashable, make: Callable[[], Result]) -> Result:
        """The result for a key, which is made if it is not at hand."""
        with self._lock:
            result = self._results.pop(key, None)
        if result is None:
            result = make()
        with self._lock:
            self._results[key] = result
            if len(self._results) > MOST_KEPT:
                del self._results[next(iter(self._results))]
        return result
