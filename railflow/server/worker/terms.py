"""Notices and errors for the page, with their remedies in the words of its controls."""

import re
from typing import Any

from railflow.errors import FaultyNetwork, InputError
from railflow.model.notice import Notice
from railflow.model.remedy import Action, Option, Remedy
from railflow.wording import inert

# By keyword. The page labels its controls from this too, so the two cannot differ.
CONTROLS = {
    "lot": "Split shipments",
    "scope": "Let other freight make way",
    "turns": "Reverse at sharp turns",
    "fair": "Share the loss fairly",
    "max_detour": "Longest detour",
    "max_moves": "Most reroutings",
    "time_limit": "Time limit",
    "reversal_cost": "Cost of a reversal",
    "network": "Links file",
    "shipments": "Shipments file",
    "columns": "Read as",
    "sheets": "Sheet",
    "settings": "Units and costs",
    "where": "Keep only rows",
    "decimal": "Decimal mark",
    "encoding": "Text encoding",
    "snap": "Join line ends within",
    "layers": "GIS layers",
    "unit_lengths": "Count each link as 1 km",
    "skip_unusable": "Leave out unusable rows",
    "cut": "Cut",
    "gain": "Enlarge",
    "by": "Add up by",
    "explain": "All shipments",
    "report": "Take away",
    "out": "Take away",
    "json": "Take away",
}
ACTIONS = {"schedule": "Choose the dates", "rank": "Rank", "validate": "How it was read"}
_SWITCHED_ON = (("scope", "network"), ("turns", "angles"), ("lot", "train"))
_PLACEHOLDER = re.compile(r"\b(HEADER|COLUMN|FIELD|FILE|NAME|VALUE|TABLE|SIZE|DIR|METRES)\b")


class PageTerms:
    """What the page has no control for is named as a matter for the command line."""

    def option(self, option: Option) -> str:
        if option.name not in CONTROLS:
            return f"the command line's option “{option.name.replace('_', '-')}”"
        control = f"“{CONTROLS[option.name]}”"
        says_all = option.value is True or (option.name, option.value) in _SWITCHED_ON
        if says_all or not _is_concrete(option):
            return f"{control} for {option.key}" if option.key else control
        if option.name == "columns":
            return f"{option.value!r} as {option.key}" if option.value else f"no {option.key}"
        return f"{control}: {option.value}"

    def action(self, action: Action) -> str:
        if action.name in ACTIONS:
            return f"“{ACTIONS[action.name]}”"
        return f"the command “railflow {action.name}”"


def notice_data(notice: Notice) -> dict[str, Any]:
    return {
        "text": inert(notice.message),
        "code": notice.code,
        "warning": notice.warning,
        "fixes": fixes_of(notice.remedy),
    }


def fixes_of(remedy: Remedy | None) -> list[dict[str, Any]]:
    """The options of a remedy that one click can set."""
    options = remedy.options if remedy else []
    return [
        {"name": option.name, "key": option.key, "value": option.value, "label": inert(str(option))}
        for option in options
        if option.name in CONTROLS and _is_concrete(option)
    ]


def error_data(error: InputError) -> dict[str, Any]:
    notices = error.notices if isinstance(error, FaultyNetwork) else ()
    return {"faults": [*map(notice_data, error.faults)], "notices": [*map(notice_data, notices)]}


def _is_concrete(option: Option) -> bool:
    return option.value is not None and not _PLACEHOLDER.search(f"{option.key} {option.value}")
