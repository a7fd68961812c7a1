"""What one solve of a study found, small enough to send and to keep."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from railflow.model.routes import Array
from railflow.plans.balance import Balance
from railflow.plans.fair_shares import FairShares
from railflow.plans.proof import Proof, tons_bound
from railflow.solver.solve import Routing
from railflow.studies.rerouting import NOTHING, SHARES, SHOWN
from railflow.wording import tidy

# The columns that all studies share, from a plan's balance and its proof.
FIGURES = (
    "cut_off_volume",
    "firm_cut_off_volume",
    "restored_volume",
    "unserved_volume",
    "cost_change",
    "unserved_cost_change",
    "total_change",
    "moved_volume",
    "moves",
    "firm_unserved_volume",
    "unserved_bound",
    "objective",
    "bound",
    "gap",
    "possible_saving",
    "cost_gap",
)
INTERRUPTED = "the study was interrupted before it had this plan."


class Harm(NamedTuple):
    """What a plan minimises, in the order in which it counts."""

    tons: float  # of firm freight that is unserved
    money: float


@dataclass(frozen=True, eq=False)
class Answer:
    """A plan's figures and bounds. Those of a failed solve are NaN, and it has an `error`."""

    balance: Balance
    proof: Proof
    routing: Routing = NOTHING  # empty also where the job did not ask for routes
    shares: Array = field(default_factory=lambda: np.empty(0, SHARES))  # of each of its parts
    # For each row of the track, as in a `Solution`; they are kept with the routes.
    prices: Array = field(default_factory=lambda: np.empty(0))
    service_prices: Array = field(default_factory=lambda: np.empty(0))
    forced_cut_off: float = 0.0  # tons, firm or priced, that every plan is known to cut off
    locked_volume: float = 0.0  # what had to be unlocked for there to be a plan
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)  # from a `Review`
    error: str = ""
    fair: FairShares | None = None

    @classmethod
    def failed(cls, error: str) -> "Answer":
        def unknown(kind: type) -> dict[str, Any]:
            return {each.name: math.nan for each in fields(kind)}

        proof = replace(Proof(**unknown(Proof)), stopped="failed")
        return cls(Balance(**unknown(Balance)), proof, error=error)

    @property
    def status(self) -> str:
        return "failed" if self.error else self.proof.status

    @property
    def figures(self) -> dict[str, Any]:
        """The columns that all studies share."""
        if self.error:
            return dict.fromkeys(FIGURES, math.nan) | {"status": self.status}
        known = asdict(self.balance) | self.proof.figures | {"moves": self.balance.moved_lots}
        return {name: known[name] for name in (*FIGURES, "status")}

    @property
    def harm(self) -> Harm:
        return Harm(self.proof.firm_unserved_volume, self.proof.money)

    @property
    def least_harm(self) -> Harm:
        """The best plan leaves no fewer firm tons unserved, and costs no less."""
        if self.status == "optimal":
            return self.harm
        return Harm(self.proof.unserved_bound, self.proof.money - self.proof.possible_saving)

    @property
    def cut_short(self) -> bool:
        """Did the clock end the search, so that more time may give a better plan?"""
        return self.status == "feasible" and self.proof.stopped in ("time limit", "interrupted")

    @property
    def least_firm_cut_off(self) -> float:
        """What the best plan cuts off of firm freight, at the least."""
        proof = self.proof
        if proof.service_proven:
            return self.balance.firm_cut_off_volume
        return max(0.0, proof.unserved_bound - proof.firm_unserved_volume_before)

    @property
    def least_total(self) -> float:
        """The best plan's `total_change`, at the least. It may lose other firm freight."""
        total = self.balance.total_change
        if self.status == "optimal":
            return total
        return min(total, self.proof.money) - self.proof.possible_saving

    def improved_by(self, other: "Answer") -> "Answer":
        """The better plan and the higher bounds of two answers to the same problem."""
        if self.error or other.error:
            return other if self.error else self
        best = self.with_plan_of(other).with_bounds_of(other)
        forced = max(self.forced_cut_off, other.forced_cut_off)
        proof = best.proof.after(other.proof.stopped) if self.cut_short else best.proof
        return replace(best, proof=proof, forced_cut_off=forced)

    def with_plan_of(self, other: "Answer") -> "Answer":
        """Take the other's plan, which must be possible here too, unless it is worse."""
        if self.error or other.error:
            return self
        if self.fair and other.fair and self.fair.groups != other.fair.groups:
            # Fairness comes first, and each plan's bounds hold only within its own shares.
            return other if other.fair.unfairness < self.fair.unfairness else self
        if other.harm > self.harm:
            return self
        taken = replace(self, balance=other.balance, routing=other.routing, shares=other.shares)
        if self.fair and other.fair:
            taken = replace(taken, fair=replace(other.fair, gap=min(self.fair.gap, other.fair.gap)))
        return replace(taken, proof=self.proof_for(other.harm))

    def proof_for(self, harm: Harm) -> Proof:
        """This answer's bounds, set under another plan that is no worse."""
        proof = replace(self.proof, firm_unserved_volume=harm.tons, money=harm.money)
        return _with_bounds(proof, self.least_harm)

    def with_tons_of(self, all_firm: "Answer") -> "Answer":
        """A bound on money says little about priced tons. With all freight firm, they get one."""
        if all_firm.error:
            return self
        forced = all_firm.proof.unserved_bound - all_firm.proof.firm_unserved_volume_before
        return replace(self, forced_cut_off=max(self.forced_cut_off, tidy(forced)))

    def with_bounds_of(self, other: "Answer") -> "Answer":
        """Take the other's bounds where they are higher. All plans here must be possible there."""
        if self.error or other.error:
            return self
        if self.fair and other.fair and self.fair.groups != other.fair.groups:
            return self
        tons = max(self.least_harm.tons, other.least_harm.tons)
        money = self.least_harm.money
        # A bound on money holds only for plans that drop no more firm tons than its own plan.
        if self.harm.tons <= other.harm.tons:
            money = max(money, other.least_harm.money)
        return replace(self, proof=_with_bounds(self.proof, Harm(tons, money)))


def _with_bounds(proof: Proof, least: Harm) -> Proof:
    unserved = proof.firm_unserved_volume
    scale = unserved + proof.firm_unserved_volume_before
    return replace(
        proof,
        unserved_bound=tons_bound(least.tons, unserved, scale),
        possible_saving=max(0.0, proof.money - least.money),
    )


def mean_answer(answers: Sequence[Answer], days: Sequence[float]) -> Answer:
    """The figures of plans that follow each other, as their mean over the days."""
    if len(answers) == 1:
        return answers[0]
    for answer in answers:
        if answer.error:
            return answer
    weights = np.array(days) / sum(days)

    def mean(records: Sequence[Balance] | Sequence[Proof]) -> dict[str, Any]:
        figures = pd.DataFrame([asdict(record) for record in records]).select_dtypes("number")
        return {name: tidy(weights @ figures[name]) for name in figures.columns}

    balance = Balance(**mean([answer.balance for answer in answers]))
    most_moves = max(answer.balance.moved_lots for answer in answers)
    proof = replace(answers[0].proof, **mean([answer.proof for answer in answers]))
    shares = [answer.shares.copy() for answer in answers]
    for share, weight in zip(shares, weights, strict=True):
        for name in (*SHOWN, "firm", "money", "lots"):
            share[name] *= weight
    fair_shares = [answer.fair for answer in answers if answer.fair]
    return Answer(
        replace(balance, moved_lots=most_moves),
        proof,
        shares=np.concatenate(shares),
        fair=FairShares.added_up(fair_shares, weights.tolist()) if fair_shares else None,
    )


def figure_table(answers: Sequence[Answer]) -> pd.DataFrame:
    table = pd.DataFrame([answer.figures for answer in answers], columns=[*FIGURES, "status"])
    return table.astype(dict.fromkeys(FIGURES, float))
