"""Which findings of a study its bounds settle, by interval arithmetic on the rows' figures.

A row's best plan lies somewhere between its bound and the plan that was found. A finding such as
"this scenario is the best" is stated only if it holds wherever in those ranges the rows lie.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from railflow.events.kinds import NewLine
from railflow.model.routes import Array
from railflow.plans.task import Task
from railflow.studies.problem_key import new_lines

Score = tuple[float, ...]  # figures in the order in which they count; the less, the better


@dataclass(frozen=True, eq=False)
class Situation:
    """What the events leave to a solve: the new lines, the capacities, and who may move."""

    lines: tuple[NewLine, ...]
    capacity_by_row: Array
    movable_by_shipment: Array
    shares_losses: bool

    @classmethod
    def of(cls, task: Task) -> "Situation":
        capacity = task.change.network.track.capacity
        return cls(new_lines(task.scenario), capacity, task.movable, task.options.fair is not None)

    def eases(self, other: "Situation") -> bool:
        """Is every plan for the other one possible here?

        More capacity is not enough: a deeper cut can bring more shipments into the scope. And
        under fair shares each plan must keep to limits of its own.
        """
        if self.lines != other.lines or self.shares_losses:
            return False
        more_room = (self.capacity_by_row >= other.capacity_by_row).all()
        more_freedom = (self.movable_by_shipment >= other.movable_by_shipment).all()
        return bool(more_room and more_freedom)


@dataclass(frozen=True)
class Standing:
    """A row's score by the plan that was found, and the range in which its best plan's lies."""

    found: Score
    least: Score
    most: Score

    def __neg__(self) -> "Standing":
        return Standing(_negated(self.found), _negated(self.most), _negated(self.least))


def _negated(score: Score) -> Score:
    return tuple(-figure for figure in score)


@dataclass(frozen=True)
class Finding:
    """Which row has the least score.

    If that is `settled`, `rows` are that row and those that tie with it. Otherwise they are all
    rows that may have the least score, led by the one with the best plan so far.
    """

    rows: list[int]
    settled: bool

    @classmethod
    def among(
        cls, standings: Sequence[Standing | None], never_behind: Collection[tuple[int, int]] = ()
    ) -> "Finding":
        """A row whose solve failed has no standing, and may be anywhere.

        `never_behind` has the pairs of rows of which the first is known to be at least as good.
        """
        known = {row: each for row, each in enumerate(standings) if each}
        failed = [row for row, each in enumerate(standings) if not each]
        if not known:
            return cls(failed, settled=not failed)
        order = sorted(known, key=lambda row: known[row].found)
        leaders = [row for row in order if known[row].found == known[order[0]].found]

        def rivals(leader: int) -> list[int]:
            others = (row for row in order if row != leader and (leader, row) not in never_behind)
            return [row for row in others if known[row].least < known[leader].most] + failed

        winners = [leader for leader in leaders if not rivals(leader)]
        if winners:
            return cls(winners, settled=True)
        return cls([leaders[0], *rivals(leaders[0])], settled=False)

    @property
    def deciding(self) -> list[int]:
        """The rows that are worth solving further."""
        return [] if self.settled else self.rows

    def figures(self, key: str, names: Sequence[str]) -> dict[str, object]:
        """For the JSON: the finding under `key`, or null, and the rows that it may be."""
        contenders = [names[row] for row in self.rows]
        finding = contenders[0] if contenders and self.settled else None
        return {key: finding, f"{key}_contenders": contenders}
