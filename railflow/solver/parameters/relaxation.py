"""Parameters of the LP relaxation: column generation, and three methods for its master problem."""

from dataclasses import dataclass

from railflow.solver.parameters.checks import NonNegative


@dataclass(frozen=True)
class ColumnGenerationParameters(NonNegative):
    """When pricing turns exact, and when the rounds end. A precision is a share of the cost."""

    price_caps: tuple[float, ...] = (0.1, 0.2, 0.4, 0.8)
    """In the first rounds, as multiples of the typical cost of a route."""

    capped_items: int = 200
    """With no more items, a round is too quick for the caps to pay."""

    exact_pricing_from: float = 0.1
    """Until the LP is within this precision, one shortest-path tree serves each origin."""

    estimate_precision: float = 0.003
    """Heuristic pricing takes the LP to within this for a dive that comes before the bound."""

    balanced_precision: float = 0.01
    """The same for a large LP, which is balanced until a round of pricing gains less."""

    balanced_gain: float = 0.005
    """Or until it gains less than this share of what the best round did."""

    balancing_rounds: int = 10
    """The most rounds in which a large LP is balanced, before it is smoothed."""

    idle_rounds: int = 8
    """The most rounds without progress that smoothing gets to adapt, far from its end."""

    pricing_error: float = 0.25
    """Exact pricing may understate the bound by this share of the precision or the LP's error."""

    master_error: float = 0.5
    """The share of the precision by which the master problem may miss its optimum."""

    master_error_of_gain: float = 0.25
    """It may also miss it by this share of what the last round's new columns promised."""

    warm_up_time: float = 0.6
    """The most of the time left that the warm-up of a large LP may take."""

    hurry_time: float = 1 / 3
    """With only this share of the time left pricing turns exact, so that there is a bound."""

    last_round_time: float = 0.7
    """No round starts with less time left than this share of what the last one took."""


@dataclass(frozen=True)
class MasterParameters(NonNegative):
    """Which method solves the master problem, and how hard it tries."""

    simplex_items: int = 15_000
    """With more open items, an LP is large: too large for the simplex method."""

    simplex_work: int = 2_000_000
    """So it is where the items times the full rows are more than this."""

    sifting_passes: int = 6
    """The most LPs between two rounds of pricing."""

    working_columns: int = 1500
    """The columns that each of sifting's rules may bring into one LP."""

    shortlist: int = 3
    """So many times the columns that are wanted near a tie are looked at closely."""

    smoothing_passes: int = 5
    """The most passes of smoothing between two rounds of pricing."""

    finest_precision: float = 3e-4
    """The share of the cost at which smoothing stops."""

    diving_precision: float = 0.003
    """A smoothed solution is fit for a dive once it is within this share of the cost."""

    diving_rows: int = 300
    """Or at any precision, if no more rows than this have a price."""


@dataclass(frozen=True)
class WarmUpParameters(NonNegative):
    """The first sweeps of a large LP, which search for routes as they go.

    Prices are in typical costs of a section, for each 100% of overload.
    """

    sweeps: int = 4
    """Over all origins."""

    blocks: int = 50
    """The groups of origins that take turns."""

    penalty: float = 2.0
    """The surcharge on an overfull row."""

    step: float = 1.5
    """By how much its multiplier rises in one sweep."""

    growth: float = 0.5
    """The share of itself that a multiplier adds to its step, so that it can rise fast."""

    most_overload: float = 3.0
    """A greater overload, as a multiple of the room, raises the surcharge no further."""


@dataclass(frozen=True)
class BalancingParameters(NonNegative):
    """The augmented Lagrangian method over the known columns. Prices are as in the warm-up."""

    sweeps: int = 20
    """Over all items, between two rounds of pricing."""

    sample: int = 40_000
    """The items from which it finds the prices, where there are over twice as many."""

    sample_a_row: int = 250
    """The sample has at least so many for each full row."""

    blocks: int = 100
    """The groups of items that take turns."""

    penalty: float = 5.0
    """The surcharge on an overfull row."""

    step: float = 2.5
    """By how much its multiplier rises in one sweep."""

    inertia: float = 8
    """An item moves only for more than the surcharge that it would cause on so many rows."""

    watched_load: float = 0.5
    """A row without a price is ignored unless it starts with this share of its room in use."""


@dataclass(frozen=True)
class SmoothingParameters(NonNegative):
    """Logit smoothing. The first three are in typical costs of a route, and then adapt."""

    temperature: float = 0.002
    """A route that is so much dearer than its item's best gets 1/e of that one's share."""

    trust: float = 0.2
    """How far a price may go in one pass, for each 100% of overload."""

    movement: float = 0.1
    """How much a pass is expected to change the values of routes."""

    most_trust: float = 1e12
    """Keeps the price of a row that nothing can relieve from overflowing."""

    trust_factor: float = 4
    """By which the trust grows where a pass fell short, and shrinks where it failed."""

    trust_growth: tuple[float, float] = (2.5, 20)
    """The least and the most by which the trust grows between two rounds of pricing."""

    trust_per_residual: float = 0.125
    """Between those, it grows by this much for each time that the residual exceeds its aim."""

    heating: float = 3
    """By which the temperature rises where too few items are near a tie for Newton's method."""

    heating_residual: float = 10
    """That is taken to be so where the residual stays above this many smoothing errors."""

    fastest_cooling: float = 0.4
    """The temperature falls at most to this share of itself between two rounds of pricing."""

    settled_cooling: float = 0.25
    """Or to this share, where the prices have settled."""

    settled_residual: float = 0.05
    """They have if the residual is below this share of the smoothing error."""

    enough_progress: float = 0.5
    """A pass fell short if it left more than this share of the residual."""

    watched_load: float = 0.9
    """A row without a price is ignored unless this share of its room is in use."""

    sample: int = 100_000
    """The items from which it is judged how the loads answer to the prices."""

    near_tie: float = 3
    """Items within so many temperatures of a tie are about equally likely to be in the sample."""

    step_lengths: tuple[float, ...] = (1, 0.3, 0.1)
    """The shares of a pass's change in prices that are tried on all items, in turn."""


@dataclass(frozen=True)
class NewtonParameters(NonNegative):
    """The damped, projected Newton's method within one pass of smoothing."""

    steps: int = 10
    """The most in one pass."""

    convergence: float = 1 / 3
    """It has converged if no more than this share of the residual is left."""

    damping: float = 0.01
    """The first weight of the Levenberg-Marquardt term."""

    damping_after_full_step: float = 0.1
    """By which that weight is multiplied after a step that was taken in full."""

    dense_rows: int = 400
    """Up to so many rows, the Hessian is formed and factorised."""

    dense_projections: int = 10
    """How often a direction is then computed, each time with the prices held that fell to 0."""

    cg_steps: int = 30
    """With more rows: the most iterations of conjugate gradients for one direction."""

    cg_precision: float = 0.01
    """Their relative tolerance."""

    cg_projections: int = 2
    """How often they compute a direction."""

    least_variance: float = 0.01
    """An item whose shares vary less is left out of the Hessian."""

    least_share: float = 0.001
    """So is a column with a smaller share of its item."""

    line_search_tries: int = 6
    """The most step lengths that are tried."""

    flat_slope: float = 0.3
    """A length will do where the slope is within this share of that at the start."""

    secant_margin: float = 0.2
    """The next length keeps this share of the bracket away from both of its ends."""


@dataclass(frozen=True)
class BranchingParameters(NonNegative):
    """Branch and price. The gap meant here is the one at which the tree was begun."""

    candidates: int = 48
    """The heaviest splits of a node that are tried."""

    rows_a_lot: int = 4
    """The most of them for one lot."""

    price_power: float = 0.25
    """A row's price counts to this power in their order. The lot's size counts in full."""

    least_gain: float = 1e-4
    """The share of the gap that a child is taken to gain at least, so that the other one counts."""

    pricing_rounds: int = 3
    """The most in one node."""

    pricing_error: float = 0.005
    """They end once new routes promise less than this share of the gap."""
