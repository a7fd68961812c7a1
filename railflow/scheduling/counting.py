"""What a day of works counts when dates are compared, so that nothing but the works decides.

The plan for a set of works is not a fair measure of them, for two reasons:

1. It may hold savings that need no works, above all where any shipment may move. Counting those
   would reward a programme for lasting long. So a day counts only its difference to the *baseline*,
   the plan for no works.
2. More works let more freight move, and so a set can seem less harmful than one of its works alone.
   Counting that would reward piling works up. So a set counts no fewer firm tons, and no less
   money, than any one of its cuts and closures does with the same gains.
"""

from collections.abc import Iterable
from typing import NamedTuple

from railflow.model.tolerances import ROUNDING
from railflow.scheduling.choices import WorkBits, members
from railflow.studies.answer import Harm


class Total(NamedTuple):
    """What a schedule counts over its days, in the order of importance."""

    days_without_plan: float
    tons: float
    money: float

    def beats(self, other: "Total") -> bool:
        """Is it less, by more than rounding?"""
        for mine, theirs in zip(self, other, strict=True):
            if abs(mine - theirs) > ROUNDING * max(abs(mine), abs(theirs)):
                return mine < theirs
        return False


def each_alone(works: WorkBits, gains: WorkBits) -> list[WorkBits]:
    """Each cut or closure of a set, with those of the programme's `gains` that are in the set.

    >>> [bin(alone) for alone in each_alone(0b1011, gains=0b1100)]
    ['0b1001', '0b1010']
    """
    return [works & gains | 1 << work for work in members(works & ~gains)]


def counted(together: Harm, alone: Iterable[Harm], baseline: Harm) -> Harm:
    """What a day counts, given the plan for its set and those for `each_alone`.

    >>> counted(Harm(5, 100), [Harm(8, 20), Harm(0, 70)], baseline=Harm(1, -10))
    Harm(tons=7, money=110)
    """
    harms = [together, *alone]
    tons = max(harm.tons for harm in harms)
    money = max(harm.money for harm in harms)
    return Harm(tons - baseline.tons, money - baseline.money)
