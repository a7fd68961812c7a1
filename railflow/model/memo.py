"""Results that several immutable values share, such as a track before and after an event."""

import threading
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, TypeVar

Result = TypeVar("Result")


class Memo:
    """Keeps the results that were last asked for. Threads may share it, and a copy is empty."""

    def __init__(self, most_kept: int = 16) -> None:
        self._most_kept = most_kept
        self._results: dict[Hashable, Any] = {}
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[type, tuple[int]]:
        return Memo, (self._most_kept,)

    def get(self, key: Hashable, make: Callable[[], Result]) -> Result:
        """The result for a key, which is made if it is not at hand."""
        return self.get_all([key], lambda _: [make()])[0]

    def get_all(
        self, keys: Sequence[Hashable], make: Callable[[list[int]], Iterable[Result]]
    ) -> list[Result]:
        """The result for each key. `make` gets the positions of all that are not at hand."""
        with self._lock:
            results: list[Any] = [self._results.pop(key, None) for key in keys]
        missing = [position for position, result in enumerate(results) if result is None]
        if missing:
            for position, result in zip(missing, make(missing), strict=True):
                results[position] = result
        with self._lock:
            self._results.update(zip(keys, results, strict=True))
            while len(self._results) > self._most_kept:
                del self._results[next(iter(self._results))]
        return results
