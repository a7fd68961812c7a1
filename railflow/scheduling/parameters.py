"""The numbers that steer the search for dates. None can break a rule or make a bound untrue."""

from dataclasses import dataclass, field

from railflow.solver.parameters.checks import NonNegative


@dataclass(frozen=True)
class SolveParameters(NonNegative):
    """How sets of works are solved."""

    rough_gap: float = 0.02
    """The gap of a set's first plan. Only the plans that decide something are solved further."""

    starved_gap: float = 0.05
    """A plan that the clock left beyond this gap is too poor to compare dates by."""

    calendars: int = 5
    """A solve gets the time that would suffice for so many whole calendars."""

    most_shares: int = 400
    """But never less than the time of all workers divided by this."""

    at_once: int = 24
    """Sets for each worker between two looks at the clock."""

    further_factor: float = 3.0
    """A further solve is of use only with so many times the time of a first one."""

    few_sets: int = 150
    """Up to so many sets that can occur at all, each of them is solved."""


@dataclass(frozen=True)
class CutParameters(NonNegative):
    """Which Benders cuts are made."""

    least_rise: float = 1e-6
    """A cut is kept if it raises the bound of its own set by this share."""

    near_enough: float = 0.04
    """No cut is made for a set with an unproven plan whose bound by the cuts is already so near."""

    weak: float = 0.01
    """A cut that stays this far below its set's plan is tried again with surcharges."""

    time_share: float = 0.5
    """Making cuts may take this share of the time that the solves took."""

    most_figures: int = 10_000_000
    """What all cuts together may hold."""


@dataclass(frozen=True)
class MoveParameters(NonNegative):
    """Simulated annealing, and the local search."""

    first_sweeps: int = 100
    """The first annealing draws a start for each work so many times."""

    sweep_growth: int = 6
    """Each further one is so many times as long."""

    most_sweeps: int = 10_000
    """No annealing is longer."""

    hot: float = 1.0
    """The first temperature, in times what it costs to move a dear work by a day."""

    cold: float = 0.3
    """The last temperature, in times what it costs to move a cheap work by a day."""

    cheap_quantile: float = 0.1
    dear_quantile: float = 0.75
    """Which of all those costs count as cheap and as dear."""

    first_fine: float = 0.1
    """The price of a day's breach of a rule at first, in times the first temperature."""

    last_fine: float = 10.0
    """The same from half time on, in times the dearest move by a day."""

    sample_days: int = 12
    """The solves of so many days tell whether the estimates for new dates can be trusted."""

    tolerable_error: float = 0.01
    """They may be too low by half of the promised gain, and by this share of the total."""

    confirming_share: float = 0.85
    """Annealing moves only so many works that solving their days takes this share of the time."""

    sets_at_once: int = 4
    """Solved for each worker in the local search. Of more, one move makes too many needless."""

    tries: int = 4
    """The starts of one work that a pass of the local search solves."""


@dataclass(frozen=True)
class BoundParameters(NonNegative):
    """The day tables, the Lagrangian relaxation and the 0-1 program."""

    most_listed: int = 14
    """The works in doubt whose sets one table lists."""

    fewest_entries: int = 20_000
    entries_a_second: int = 200_000
    most_entries: int = 4_000_000
    """The tables get more entries over all days the more time is left, within these limits."""

    few_entries: int = 100_000
    """A programme whose complete tables have no more is small, and a proof is tried early."""

    most_variables: int = 20_000
    most_nonzeros: int = 1_000_000
    """The largest 0-1 program that is tried."""

    momentum: float = 0.9
    """The weight of the earlier subgradients in the direction of a step."""

    least_progress: float = 1e-4
    """A step that closes less than this share of the gap counts as idle."""

    idle_steps: int = 12
    step_shrink: float = 0.6
    """After so many idle steps in a row, the step is multiplied by this."""

    smallest_step: float = 1e-3
    closed_gap: float = 1e-7
    """The subgradient method ends at this step, or at this relative gap."""


@dataclass(frozen=True)
class StageShares(NonNegative):
    """Each is a step's share of the time that is left when it begins."""

    placing: float = 0.25  # today's routes
    first_cuts: float = 0.1
    earliest: float = 0.5  # the plans for the earliest dates
    starved: float = 0.6  # those of them that the clock cut short
    improving: float = 0.8
    all_sets: float = 0.5  # solving every set, where they are few
    early_proof_if_small: float = 0.6
    early_proof: float = 0.15  # where a gap is asked for
    last_proof: float = 0.75  # the rest is for the plans of the chosen and the earliest dates
    tables: float = 0.5
    firm_tons: float = 0.5  # their bound, before that on money
    lagrangian: float = 0.65
    wanted_sets: float = 0.4  # those on which the bound rests
    further: float = 0.5  # the unproven plans that stand in the way of a proof
    conflicts: float = 0.05


@dataclass(frozen=True)
class ScheduleParameters:
    """All that steers one search for dates."""

    seed: int = 0
    """Starts every random draw."""

    solves: SolveParameters = field(default_factory=SolveParameters)
    cuts: CutParameters = field(default_factory=CutParameters)
    search: MoveParameters = field(default_factory=MoveParameters)
    bound: BoundParameters = field(default_factory=BoundParameters)
    shares: StageShares = field(default_factory=StageShares)


# `schedule` starts from these. Tests and benchmarks replace them to try other values.
DEFAULTS = ScheduleParameters()
