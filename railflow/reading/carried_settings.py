"""Tables that came from a network bring its settings and turns along.

A column of capacities does not say whether it counts tons or trains. So `network.links` and its
siblings carry the network's meaning in their `attrs`, which pandas keeps through most edits.
"""

import json
from collections.abc import Mapping
from typing import Any

import pandas as pd

from railflow.errors import InputError
from railflow.formats.sheet import Sheet
from railflow.model.network import MEANING
from railflow.reading.draft import Draft
from railflow.reading.schema import TURNS

# Where the tables come from two networks, these are the shipments' to say.
_OF_THE_FREIGHT = ("volume_unit", "train_load", "unit_cost", "unserved_cost")


def carried_settings(links: object, shipments: object, given: Mapping[str, Any]) -> dict[str, Any]:
    """The settings that the tables bring along, other than those that the caller has `given`."""
    of_links = _meaning(links).get("settings", {})
    of_freight = _meaning(shipments).get("settings", {})
    for name in ("period", "currency"):
        stated = {settings[name] for settings in (of_links, of_freight) if name in settings}
        if len(stated) > 1 and name not in given:
            raise InputError(
                f"the links come from a network whose {name} is {of_links[name]!r}, and the "
                f"shipments from one whose {name} is {of_freight[name]!r}. Convert one table, and "
                f"pass the {name} that both then have."
            )
    carried = of_freight | of_links
    if of_links:
        carried["capacity_unit"] = of_links.get("capacity_unit", "tons")
    if shipments is not None:
        carried.pop("volume_unit", None)
    carried |= {name: of_freight[name] for name in _OF_THE_FREIGHT if name in of_freight}
    # A rule for turns and a table of them hold together.
    return {name: carried[name] for name in carried if name == "turns" or name not in given}


def add_carried_turns(draft: Draft, links: object) -> None:
    """Read the turns that the links bring along, unless others were given or none are wanted."""
    turns = pd.DataFrame(_meaning(links).get("turns", {}))
    if len(turns) and "turns" not in draft.tables and draft.settings.get("turns") != "none":
        draft.add(TURNS, Sheet.from_frame("the network's turns", turns))


def _meaning(table: object) -> dict[str, Any]:
    if isinstance(table, pd.DataFrame) and MEANING in table.attrs:
        return json.loads(table.attrs[MEANING])
    return {}
