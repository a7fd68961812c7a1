"""Volume, trains and train_load: any two give the third, and trains may stand alone."""

from dataclasses import replace

import numpy as np

from railflow.model.remedy import Option, Remedy
from railflow.model.routes import Array
from railflow.model.settings import Settings
from railflow.notation import units
from railflow.reading.draft import Draft
from railflow.reading.flows import capacity_unit
from railflow.reading.limits import limit_names
from railflow.reading.schema import SHIPMENTS
from railflow.reading.tabular.table import InputTable
from railflow.wording import figure

_ASK = Remedy(
    "Add a column train_load (tons a train), or a line such as train_load = 1500 to network.toml, "
    "or use ",
    Option("settings", "TONS", key="train_load"),
    ".",
)
_AGREEMENT = 0.005  # figures as people round them


def with_units(draft: Draft, settings: Settings) -> Settings:
    """The settings with the units of capacity and volume that the tables turn out to have."""
    if draft.read_as == 1 and "trains" not in draft.tables["shipments"].fields:
        return settings
    shipments = draft.tables["shipments"]
    counts = units.stated_flow(shipments.units.get("volume", "")).counts
    if "trains" not in shipments.fields and (counts == "train" or settings.volume_unit == "trains"):
        shipments.kind = shipments.kind.plus(SHIPMENTS["trains"])
        shipments.rename({"volume": "trains"})
    if settings.volume_unit == "trains":
        shipments.figures.pop("volume", None)
    weighed = any(np.any(shipments.figure(name) > 0) for name in ("volume", "train_load"))
    weighed = weighed or (not len(shipments) and "train_load" in shipments.fields)
    alone = "trains" in shipments.fields and not weighed and settings.train_load is None
    volume_unit = "trains" if alone else "tons"
    unit = capacity_unit(draft.tables, draft.settings.get("capacity_unit"), volume_unit)
    if alone and unit == "tons":
        text = "the shipments are in trains, but the capacities in tons"
        raise shipments.error("no-train-load", text, remedy=_ASK)
    return replace(settings, capacity_unit=unit, volume_unit=volume_unit)


def complete_volumes(draft: Draft, settings: Settings) -> Array:
    """Give each row its volume, and return the tons of its train; NaN where nothing tells."""
    shipments = draft.tables["shipments"]
    volume, trains, own = (shipments.figure(name) for name in ("volume", "trains", "train_load"))
    if settings.volume_unit == "trains":
        shipments.figures["volume"] = np.where(trains >= 0, trains, np.nan)
        return own
    load = np.where(np.isnan(own), settings.train_load or np.nan, own)
    unweighed = (shipments.text("volume") == "") & (trains >= 0)
    no_load = np.isnan(load) & (shipments.text("train_load") == "")
    shipments.fault(unweighed & (trains > 0) & no_load, "trains", "has no tons.", remedy=_ASK)
    shipments.fault((trains == 0) & (volume > 0), "trains", "cannot carry the volume. Correct one.")
    _warn_of_disagreement(shipments, volume, trains * own)
    says_tons = "capacity_unit" in draft.settings or draft.tables["links"].units.get("capacity")
    if settings.capacity_unit == "trains":
        _require_trains(draft, (volume > 0) & (shipments.text("trains") == "") & no_load)
    elif "trains" in shipments.fields and not says_tons:
        _warn_of_capacities_below_a_train(draft.tables["links"], load)
    volume = np.where(unweighed, np.where(trains > 0, trains * load, 0), volume)
    shipments.figures["volume"] = volume
    with np.errstate(all="ignore"):
        load = np.where((trains > 0) & (volume > 0), volume / trains, load)
        _supply_limited(
            draft, {"train_load": load, "trains": np.where(trains > 0, trains, volume / load)}
        )
    if units.stated_flow(shipments.units.get("lot", "")).counts == "train":
        lots = shipments.figure("lot")
        shipments.fault((lots > 0) & np.isnan(load), "lot", "is in trains.", remedy=_ASK)
        shipments.figures["lot"] = lots * load
    return load


def _supply_limited(draft: Draft, derived: dict[str, Array]) -> None:
    """A link's max_train_load holds also for the rows that only imply their load."""
    shipments = draft.tables["shipments"]
    for name in derived.keys() & limit_names(draft.tables["links"]):
        shipments.fields.setdefault(name, shipments.text(name))
        shipments.figures[name] = derived[name]


def _require_trains(draft: Draft, lacking: Array) -> None:
    links = draft.tables["links"]
    shipments = draft.tables["shipments"]
    if lacking.any():
        header = f" ({links.headers['capacity']!r})" if "capacity" in links.headers else ""
        shipments.refuse(
            "no-train-load",
            f"{shipments.headers['volume']!r} is in tons, but the capacities{header} are in trains",
            rows=lacking,
            column=shipments.headers["volume"],
            remedy=Remedy(*_ASK.parts, " If it counts trains, name the column trains."),
        )


def _warn_of_disagreement(shipments: InputTable, volume: Array, product: Array) -> None:
    apart = np.abs(volume - product) > _AGREEMENT * np.maximum(volume, product)
    if apart.any():
        shipments.warn(
            "figures-disagree",
            f"the volume is {figure(volume[apart][0])} t, but trains × train_load is "
            f"{figure(product[apart][0])} t. The volume and the trains hold.",
            rows=apart,
            remedy=Remedy("Give only two of the three."),
        )


def _warn_of_capacities_below_a_train(links: InputTable, load: Array) -> None:
    capacity = links.figure("capacity")
    capacity = capacity[np.isfinite(capacity) & (capacity > 0)]
    load = load[load > 0]
    if len(capacity) and len(load) and np.median(capacity) < load.min():
        links.warn(
            "unit-assumed",
            "the capacities are read as tons, and most are less than one train's load",
            column=links.headers["capacity"],
            remedy=Remedy('If they count trains, add capacity_unit = "trains" to network.toml.'),
        )
