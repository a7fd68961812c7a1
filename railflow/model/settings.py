"""What holds for a whole network: its units, its period and its default costs."""

from dataclasses import dataclass

FORMAT_VERSION = 3  # of a network's files
DAYS = {"hour": 1 / 24, "day": 1, "week": 7, "month": 365 / 12, "year": 365}


@dataclass(frozen=True)
class Settings:
    """What `network.toml` says about a network."""

    name: str = ""
    currency: str = ""
    period: str = ""  # what volumes and capacities are counted over, such as "day" or "year"
    unit_cost: float = 0.1
    speed: float | None = None
    unserved_cost: float | None = None
    description: str = ""
    capacity_unit: str = "tons"  # or "trains"; also of cuts, gains and loads
    volume_unit: str = "tons"  # or "trains", where nothing tells what a train carries
    train_load: float | None = None
    turns: str = ""  # "angles": unlisted turns come from the map; "none": every turn is free
    reversal_cost: float | None = None  # for one unit of capacity; None is the assumed default
    reversal_minutes: float = 30.0
    co2_rail: float | None = None  # grams a ton-km
    co2_road: float | None = None
    credit: str = ""  # the source of the data, where its licence asks that reports name it

    @property
    def period_days(self) -> float:
        """The days in a period; an unstated period counts as a day."""
        return DAYS.get(self.period, 1)
