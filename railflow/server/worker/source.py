"""Which network the page means, and how it is to be read."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import railflow
from railflow.errors import InputError
from railflow.formats.archives import confined_to
from railflow.model.network import Network
from railflow.server.worker.call import keywords, part
from railflow.server.worker.shelf import DROPPED_FOLDER, GIVEN, Place, Shelf

PLAIN = (
    *("columns", "sheets", "where", "settings", "decimal", "encoding"),
    *("snap", "layers", "unit_lengths", "reversal_cost"),
)
SETTINGS = (
    *("period", "currency", "unit_cost", "unserved_cost", "speed"),
    *("capacity_unit", "train_load", "format_version"),
)
NAMING_FILES = ("network", "shipments", "turns")
TURN_RULES = ("angles", "none")  # the values of `turns` that name no file


@dataclass(frozen=True)
class Source:
    place: Place
    path: Path
    reading: dict[str, Any]  # the keywords of `load`
    typed: dict[str, Any]  # the same, and the network, as a command has them

    @classmethod
    def asked(cls, shelf: Shelf, source: dict[str, Any]) -> "Source":
        """From the page's `place`, and its `reading` with names from that place's list of files."""
        key = part(source, "place", str)
        place = shelf.place(key)
        chosen = keywords(part(source, "reading", dict), (*PLAIN, *NAMING_FILES))
        _check_settings(part(chosen, "settings", dict), shelf.setup.reading.get("settings", {}))
        reading: dict[str, Any] = {"network": place.path}
        typed: dict[str, Any] = {"network": place.typed}
        if key == GIVEN:
            reading |= hidden_from_page(shelf.setup.reading)
            typed |= hidden_from_page(shelf.setup.reading)
        for name, value in chosen.items():
            if _names_a_file(name, value):
                reading[name] = place.file(part(chosen, name, str))
                typed[name] = place.typed_file(value)
            else:
                reading[name] = typed[name] = value
        path = reading.pop("network")
        return cls(place, path, reading, typed)

    def load(self) -> Network:
        try:
            with confined_to(self.place.batch):
                network = railflow.load(self.path, **self.reading)
        except OSError as error:
            raise InputError(f"{error.filename} cannot be read: {error.strerror}.") from None
        if self.place.batch and network.settings.name == self.place.batch.name:
            return replace(network, settings=replace(network.settings, name=DROPPED_FOLDER))
        return network


def hidden_from_page(reading: dict[str, Any]) -> dict[str, Any]:
    """Those of the keywords given at the start that are paths, which the page may not send."""
    return {name: value for name, value in reading.items() if _names_a_file(name, value)}


def _names_a_file(name: str, value: Any) -> bool:
    return name in NAMING_FILES and not (name == "turns" and value in TURN_RULES)


def _check_settings(chosen: dict[str, Any], given: dict[str, Any]) -> None:
    """Besides its own, the page may only repeat the settings that were given at the start."""
    keywords({key: value for key, value in chosen.items() if given.get(key) != value}, SETTINGS)
