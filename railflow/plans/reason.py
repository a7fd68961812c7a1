"""Why one part of a shipment does not run, as a value."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Reason:
    """The `cause` is "no room", "not admitted", "rotation", or a key of `reasons.TEXTS`."""

    cause: str
    text: str
    # The track's rows that lack room while all other freight keeps its planned route, and how
    # much: on today's route, then on the way round. Enough on either lets the freight run.
    shortfalls: dict[int, float] = field(default_factory=dict)
    proven: bool = False  # would it not run even if all freight that is not locked gave way?
    scope_may_serve: bool = False  # does freight outside the scope hold room that is wanted?
