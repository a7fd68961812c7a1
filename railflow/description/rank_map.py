"""A ranking's map: each listed stretch with its number, and coloured by the size of its effect."""

import numpy as np
import pandas as pd

from railflow.description import capacities, colours, freight, maps
from railflow.description.elements import Column
from railflow.description.marks import Mark, middle_line
from railflow.description.names import Names
from railflow.description.quantities import Units
from railflow.model.routes import Array
from railflow.model.track import Track

MOST_NUMBERS = 30
MOST_NAMED = 5  # the first stretches, whose ends get the first labels
Classes = list[tuple[Array, str, str]]  # as `maps.tones` takes them


def rank_map(
    studied: pd.DataFrame, listed: int, names: Names, units: Units, *, gain: bool = False
) -> maps.Map:
    """`studied` has the rows of a ranking, of which the first are `listed`.

    Each has its `rank`, name (`stretch`), `links` and a plan's figures. With `gain` it ranks
    enlargements, which also have `stations`, `served_volume` and `saving`.
    """
    links = _by_line(studied, names)
    if gain:
        tons = links["served_volume"].to_numpy(float)
        money = links["saving"].to_numpy(float)
    else:
        tons = links["cut_off_volume"].to_numpy(float)
        money = links["total_change"].to_numpy(float)
    ranked = links["rank"].notna().to_numpy()
    by_money = np.where(tons > 0, 0, np.nan_to_num(money))
    classes = [
        (~ranked, colours.GREY, "Not among the best" if gain else "Not among the worst"),
        (np.isnan(money), colours.INK, "The plan failed"),
        ((tons <= 0) & (money <= 0), colours.PALE_BLUE, "No gain" if gain else "No harm"),
        *_money_classes(by_money, units, "Saves" if gain else "Adds"),
        *_ton_classes(np.nan_to_num(tons), units, "Lets run" if gain else "Loses"),
    ]
    tone, legend = maps.tones(classes)
    on_list = (links["rank"] <= listed).to_numpy()
    # The first of the list is the widest, and its last is still wider than all that are not on it.
    place = np.nan_to_num(links["rank"].to_numpy(float))
    width = np.where(on_list, 0.85 - 0.5 * (place - 1) / max(listed - 1, 1), 0.1 * ranked)
    numbers = _numbers(studied.head(min(listed, MOST_NUMBERS)), names)
    closed = links["capacity"].to_numpy() == 0
    view = maps.View("Rank", width, "Wider: higher in the list", tone, legend, closed, [numbers])
    columns = [
        *capacities.link_names(names, links),
        Column("Stretch", links["stretch"]),
        Column("Rank", links["rank"].astype(float), form="number"),
        units.capacity_column("Load today", links["load"]),
        *freight.outcome_columns(units, links),
    ]
    return maps.Map(names.network, links, columns, [view], on_list)


def _by_line(studied: pd.DataFrame, names: Names) -> pd.DataFrame:
    """Each line of the map, with the figures of the highest row that it belongs to."""
    keys = ["rank", *freight.OUTCOMES, "stretch", "links"]
    keys += [key for key in ("restored_volume", "served_volume", "saving") if key in studied]
    rows = studied[keys].explode("links").dropna(subset="links").drop_duplicates("links")
    rows = rows.rename(columns={"links": "id"}).astype({"id": str})
    return names.network.loads.merge(rows, on="id", how="left")


def _steps(amounts: Array, shares: list[float]) -> list[float]:
    """Round figures near these shares of the largest amount."""
    return [float(f"{amounts.max(initial=0) * share:.1g}") for share in shares]


def _money_classes(money: Array, units: Units, verb: str) -> Classes:
    (large,) = _steps(money, [1 / 4])
    amount = units.money(large, signed=False)
    return [
        ((money > 0) & (money < large), colours.PALE_ORANGE, f"{verb} under {amount}"),
        ((money > 0) & (money >= large), colours.ORANGE, f"{verb} {amount} or more"),
    ]


def _ton_classes(tons: Array, units: Units, verb: str) -> Classes:
    middling, large = _steps(tons, [1 / 5, 3 / 5])
    between = f"{units.bare.freight(middling)} to {units.freight(large)}"
    return [
        (
            (tons > 0) & (tons < middling),
            colours.PALE_PURPLE,
            f"{verb} under {units.freight(middling)}",
        ),
        ((tons > 0) & (tons < large), colours.MID_PURPLE, f"{verb} {between}"),
        (tons > 0, colours.PURPLE, f"{verb} {units.freight(large)} or more"),
    ]


def _numbers(rows: pd.DataFrame, names: Names) -> Mark:
    track = names.network.track
    on_lines: dict[str, int] = {}
    at_stations: dict[str, int] = {}
    named = []
    for row in rows.to_dict("records"):
        number = f"{row['rank']:.0f}"
        if row["links"]:
            on_lines[number] = middle_line(track, _rows_of(track, row["links"]))
        else:
            at_stations[number] = names.station_number[row["stations"][0]]
        if row["rank"] <= MOST_NAMED and row["from"]:  # a chain has no ends
            named += [names.station_number[row["from"]], names.station_number[row["to"]]]
    lines = list(on_lines.values())
    stations = list(at_stations.values())
    texts = [*on_lines, *at_stations]
    return Mark("Rank", "number", colours.INK, lines, stations, texts, named)


def _rows_of(track: Track, links: list[str]) -> list[int]:
    return (2 * track.links.get_indexer(links)).tolist()
