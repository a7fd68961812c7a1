"""Parameters of the heuristics that find and improve a plan."""

from dataclasses import dataclass, field

from railflow.solver.parameters.checks import NonNegative


@dataclass(frozen=True)
class Pace(NonNegative):
    """How fast a dive goes down."""

    step: float
    """Each level fixes the lots down to this share of the size of the heaviest split one."""

    precision: float
    """Of the LPs on the way down, as a share of the cost."""

    margin: float
    """The share of a light lot that those LPs leave free on a full row."""


@dataclass(frozen=True)
class DivingParameters(NonNegative):
    """The dive from the LP to whole lots, and the random dives of the restarts."""

    coarse: Pace = field(default=Pace(step=0.3, precision=1e-3, margin=0.6))
    """Of the early dive."""

    careful: Pace = field(default=Pace(step=0.5, precision=1e-4, margin=0.45))
    """Of the dive from the solved LP."""

    level_time: float = 0.4
    """The most of the time left that one level may take. Later ones matter as much."""

    light_rank: float = 2
    """A lot is light if no more than so many items for each full row are lighter."""

    light_part: int = 4
    """And no more than one in so many of all items."""

    margin_of_heaviest: float = 0.3
    """A margin is at most this share of the heaviest open lot, so the last levels use it up."""

    margin_of_room: float = 0.2
    """Nor more than this share of the room that the row has left."""

    margin_price: float = 2
    """A row has none if its price is above so many typical costs of a route."""

    lots_for_a_margin: int = 10
    """With fewer open lots there is none."""

    balancing_sweeps: int = 30
    """Of the balancing that takes the place of a dive, where the LP's solution is rough."""

    balancing_margin: float = 4
    """It keeps room free on each row for so many average lots."""

    random_steps: tuple[float, float] = (0.5, 0.85)
    """The range from which a random dive draws its step. It is as precise as the careful one."""

    random_margins: tuple[float, float] = (0, 0.8)
    """And that from which it draws its margin."""

    random_pricing: float = 0.3
    """The share of its levels that search for routes. Most routes are known by then."""

    random_bias: float = 2
    """It takes a split lot's route with a chance in proportion to this power of its share."""

    keeping_quantiles: tuple[float, float] = (0.6, 0.95)
    """One that keeps the heaviest lots of the best plan draws their least size from this range."""


@dataclass(frozen=True)
class NeighbourhoodParameters(NonNegative):
    """Large neighbourhood search."""

    sizes: tuple[int, ...] = (50, 90, 50, 90, 90, 150)
    """The columns in a neighbourhood, in turn while nothing improves."""

    at_once: int = 2
    """The neighbourhoods solved side by side. Fixed, so that no plan depends on the cores."""

    candidates: int = 12_000
    """The columns of least reduced cost from which neighbourhoods are drawn."""

    most_growths: int = 3
    """How often a neighbourhood may take in more rows."""

    rows_a_growth: int = 3
    """How many it takes in each time."""

    disturbing_outside: float = 0.15
    """A column is charged this share of the price of the room that it shifts on other rows."""

    disturbing_inside: float = 0.001
    """And this share on the neighbourhood's own rows, which prefers light lots among equals."""

    overfilling_outside: float = 0.1
    """It is charged this share of the loss to be mended, for each other row without room for it."""

    relief: float = 0.5
    """Further columns that free the rows in a wanted route's way, as a share of the size."""

    new_routes: float = 1 / 3
    """Further columns on new routes, as a share of the size."""

    searches_a_new_route: int = 2
    """So many routes are searched for each that is kept."""

    price_noise: float = 0.3
    """In those searches, the prices of the neighbourhood's rows vary by up to this share."""

    most_differences: int = 500
    """Two plans that differ in more columns are not crossed."""


@dataclass(frozen=True)
class RefillingParameters(NonNegative):
    """Ejection chains over full rows."""

    idle_chains: int = 15
    """A round ends after so many in a row that fail."""

    most_chains: int = 150
    """In one round."""

    most_rows: int = 4
    """That are drawn for one chain."""

    most_repairs: int = 8
    """Further rows that it may relieve, because it has overfilled them."""

    blocking: float = 0.1
    """The share of what lots would save but for a row, which counts as that row's loss."""

    least_likeness: float = 0.25
    """A row joins a chain only if its price is at least this share of the first row's."""

    friction: float = 0.03
    """In judging which rows trade well, a lot costs at least this share of its room's price."""

    lots_a_row: int = 40
    """The cheapest candidates on a row, among which the dynamic program chooses."""

    reach: float = 4
    """It handles lots, and net changes, of up to so many average lots."""

    most_cells: int = 2500
    """Of its table, for that reach."""

    disturbing: float = 0.2
    """A candidate is charged this share of the price of the room that it shifts on other rows."""

    overfilling: float = 0.5
    """And this share for what overfills them."""

    least_price: float = 0.2
    """For that, each row's price is raised by this share of the median price."""

    noise: float = 0.3
    """The standard deviation of the logarithm of a candidate's cost."""


@dataclass(frozen=True)
class ExchangeParameters(NonNegative):
    """Meeting in the middle on a single full link."""

    half: int = 16
    """The lots in each half. All 2 to this power of their subsets are listed."""

    shared_routes: int = 3
    """The most new routes of the plan that are first offered to the other items of a lane."""


@dataclass(frozen=True)
class NegotiationParameters(NonNegative):
    """Negotiated congestion. Prices are in typical costs of a section."""

    surcharge: float = 2.5
    """For a row that has no room for a lot."""

    rise: float = 0.1
    """Of an overfull row's price in each round."""

    bundles: int = 8
    """The most parts in which an item's lots move."""

    head_start: int = 100
    """Route searches that count as made at the start, so that patience has something to go by."""

    least_progress: float = 1e-6
    """The share by which the overload must fall to count as progress."""

    served_by_lp: float = 0.5
    """It runs only where the LP serves more than this share of what the plan drops, by penalty."""


@dataclass(frozen=True)
class RepackingParameters(NonNegative):
    """Ruin and recreate on parallel rows, under simulated annealing."""

    most_items: int = 5000
    """A problem with more is not repacked."""

    steps: int = 2000
    """Of one cooling."""

    trial_steps: int = 100
    """Repacking is given up after so many steps, unless one of the next two is reached."""

    trial_gain: float = 0.15
    """The share of the gap that those steps close."""

    trial_changes: int = 15
    """The number of those steps that change something."""

    most_rows: int = 5
    """That one step empties."""

    routes_sampled: int = 20
    """Of one lot, from whose tightest rows a step chooses."""

    lots_a_row: int = 20
    """The most that a step takes off one row."""

    enough_lots: int = 25
    """A step that has so many takes no further row."""

    dropped_lots: int = 6
    """The dropped lots that one step tries to serve."""

    dropped_noise: float = 0.5
    """The mean of the noise in their ranking, in prices of an average lot on the dearest row."""

    like_lots: int = 8
    """The most lots on one column that take part."""

    resolution: int = 1000
    """The most cells of the dynamic programs' tables that an average lot takes."""

    route_searches: int = 40
    """The most rounds that look for further routes beforehand."""

    idle_searches: int = 5
    """They end after so many in a row that find none."""

    free_haul: float = 0.25
    """In them a section costs freight without a haul cost this share of the dearest price."""
