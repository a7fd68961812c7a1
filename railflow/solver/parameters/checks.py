"""The check that all parameter objects share."""

from dataclasses import dataclass


@dataclass(frozen=True)
class NonNegative:
    """A group of parameters none of whose numbers may be negative or NaN."""

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if isinstance(value, int | float) and not value >= 0:
                raise ValueError(f"{type(self).__name__}.{name} is {value}, and must be 0 or more")
