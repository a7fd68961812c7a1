"""A stored plan, read back with its shape checked."""

import json
import math
import sys
from collections.abc import Mapping
from dataclasses import dataclass, fields
from os import PathLike
from pathlib import Path
from typing import Any, TypeGuard

from railflow.errors import InputError
from railflow.events.kinds import event_from_dict
from railflow.events.scenario import Scenario, locate
from railflow.formats.decoding import read_text
from railflow.model.remedy import Option, Remedy
from railflow.model.settings import FORMAT_VERSION as NETWORK_VERSION
from railflow.plans.plan import FORMAT_VERSION
from railflow.solver.options import Options

# For each list of a plan, the key that names an entry and any other that it cannot do without.
_LISTS = {
    "events": (),
    "moves": ("shipment",),
    "unserved": ("shipment",),
    "placed": ("shipment", "links"),
    "links": ("id",),
    "stations": ("id",),
}
_ID_LISTS = ("links", "old_links", "new_links", "old_route", "new_route")


@dataclass(frozen=True)
class StoredPlan:
    content: dict[str, Any]
    scenario: Scenario
    options: Options

    @property
    def network_version(self) -> int:
        """The format_version by which the plan's release read a network that states none."""
        if "network_format_version" in self.content:
            return self.content["network_format_version"]
        return 2 if "nominal_cost" in self.content else 1


def read_plan(source: str | PathLike[str] | Mapping[str, Any]) -> StoredPlan:
    """Read the JSON of a plan, from a file, an `--out` folder or a dict."""
    if isinstance(source, Mapping):
        return _checked(dict(source), Path("the plan"))
    path = Path(source) / "plan.json" if Path(source).is_dir() else Path(source)
    try:
        content = json.loads(read_text(path))
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}: this is not JSON ({error.msg})",
            code="not-a-plan",
            remedy=Remedy("Give a file written by ", Option("json"), " or ", Option("out"), "."),
        ) from None
    except RecursionError:
        content = None
    return _checked(content, path)


def _checked(content: Any, path: Path) -> StoredPlan:
    def require(holds: object, fault: str, remedy: str = "Restore it from the original.") -> None:
        if not holds:
            raise InputError(f"{path}: {fault}. {remedy}")

    is_plan = isinstance(content, dict) and all(key in content for key in ("events", "moves"))
    require(is_plan, "this is not a plan", f"Give what {Option('json')} writes for one plan.")
    version = content.get("format_version")
    require(
        version == FORMAT_VERSION, f"format_version {version!r} is unknown", "Upgrade railflow."
    )
    read_as = content.get("network_format_version", NETWORK_VERSION)
    is_known = type(read_as) is int and 1 <= read_as <= NETWORK_VERSION
    require(is_known, f"network_format_version {read_as!r} is unknown", "Upgrade railflow.")
    content = {key: [] for key in _LISTS} | content
    for key, needed in _LISTS.items():
        require(isinstance(content[key], list), f"{key!r} is not a list")
        for number, entry in enumerate(content[key], 1):
            where = f"entry {number} of {key!r}"
            require(isinstance(entry, dict), f"{where} is not an object")
            for name in needed:
                require(name in entry, f"{where} has no {name!r}")
            for name in entry.keys() & {"shipment", "id", "to"} if needed else ():
                require(isinstance(entry[name], str), f"{name!r} in {where} is not text")
            parts = entry.get("parts", [])
            require(_holds(parts, dict), f"'parts' in {where} is not a list of objects")
            for part in (entry, *parts) if needed else ():
                for name in part.keys() & _ID_LISTS:
                    require(
                        _holds(part[name], str),
                        f"{name!r} in {where} is not a list of ids in quotes",
                    )
    events = []
    for number, table in enumerate(content["events"], 1):
        try:
            events.append(event_from_dict(table))
        except InputError as error:
            raise locate(path, number, error) from None
    given = content.get("options", {})
    known = {field.name for field in fields(Options)}
    require(isinstance(given, dict) and given.keys() <= known, "'options' has unknown content")
    try:
        options = Options(**given)
    except (InputError, OverflowError) as error:
        raise InputError(f"{path}, options: {error}") from None
    return StoredPlan(content, Scenario("", tuple(events), source=path), options)


def _holds(value: object, kind: type) -> bool:
    """Is it a list of only this kind of thing?"""
    return isinstance(value, list) and set(map(type, value)) <= {kind}


def is_number(value: object) -> TypeGuard[float]:
    is_figure = isinstance(value, int | float) and not isinstance(value, bool)
    return is_figure and abs(value) <= sys.float_info.max  # type: ignore[arg-type]


def agrees(stated: object, true: float | str) -> bool:
    """Is a stored figure the true one? Null stands for unlimited or unknown."""
    if isinstance(true, str):
        return stated == true
    if stated is None or not math.isfinite(true):
        return stated is None and not math.isfinite(true)
    return is_number(stated) and math.isclose(stated, true, rel_tol=1e-9, abs_tol=1e-4)
