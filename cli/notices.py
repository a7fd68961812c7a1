"""Notices in the terminal: every warning once, and one line for how the input was read."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import click

from railflow.cli.terminal import note
from railflow.model.notice import Notice
from railflow.wording import count, listed

if TYPE_CHECKING:
    from railflow.model.network import Network

# What the one line says for each kind of notice that changes a figure or leaves something out.
_IN_SHORT = {
    "no-shipments": "a file that may hold shipments not read",
    "no-capacities": "no link has a capacity",
    "rows-chosen": "rows chosen",
    "rows-skipped": "rows skipped",
    "converted": "units converted",
    "period-assumed": "a period assumed",
    "unit-assumed": "a unit assumed",
    "decimal-mark": "a decimal mark assumed",
    "lengths-supplied": "lengths supplied",
    "listed-both-ways": "each row read as a one-way link",
    "limit-unused": "a limit that no shipment meets",
    "read-as-shares": "cuts or gains read as shares",
    "line-table": "links made from a list of stations",
}
_ALWAYS_WHOLE = ("date-assumed", "each-track-a-link")  # `validate` does not show the first


def tell(notices: Iterable[Notice]) -> None:
    """Print those of the notices that this run has not told yet."""
    told = _told()
    for notice in notices:
        if notice not in told:
            told.add(notice)
            note(notice)


def tell_how_it_was_read(network: "Network", of_works: Sequence[Notice] = ()) -> None:
    """One line for all plain notices about the input, and then its warnings."""
    notices = [*network.notices, *of_works]
    plain = [each for each in notices if not each.warning and each.code not in _ALWAYS_WHOLE]
    if len(plain) > 1:
        note(f"notice: {_summary(network, plain)}. `railflow validate` tells how.")
        _told().update(plain)
    tell(sorted(notices, key=lambda notice: notice.warning))


def _summary(network: "Network", notices: Sequence[Notice]) -> str:
    sizes = [
        count(len(network.station_table), "station"),
        count(len(network.link_table), "link"),
        count(len(network.shipment_table), "shipment"),
    ]
    codes = {notice.code for notice in notices}
    remarks = [words for code, words in _IN_SHORT.items() if code in codes]
    if unused := sum(not use.field for use in network.columns_read):
        remarks.append(f"{count(unused, 'column')} not used")
    return f"read {listed(sizes)}" + (f" ({'; '.join(remarks)})" if remarks else "")


def _told() -> set[Notice]:
    context = click.get_current_context(silent=True)
    return context.meta.setdefault("railflow.told", set()) if context else set()
