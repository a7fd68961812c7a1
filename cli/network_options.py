"""The options that say which network to read, and how."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import click

from railflow.cli.shared_options import Command, gathered, stacked
from railflow.cli.terminal import note
from railflow.errors import InputError
from railflow.model.settings import FORMAT_VERSION

if TYPE_CHECKING:
    from railflow.events.kinds import Event, NewLine
    from railflow.model.network import Network
    from railflow.reading.tabular.table import TableKind


@dataclass(frozen=True)
class NetworkSource:
    network: str | None = None
    shipments: str | None = None
    columns: dict[str, str] = field(default_factory=dict)
    decimal: str | None = None
    encoding: str | None = None
    snap: float | None = None
    layers: tuple[str, ...] = ()
    unit_lengths: bool = False
    turns: str | None = None
    reversal_cost: float | None = None

    def apart(self, kind: "TableKind") -> tuple["NetworkSource", dict[str, Any]]:
        """Share out the --column entries with another table, and give its options for `load_table`.

        An entry such as from=HEADER may be meant for either. Both get it, and `besides` settles it.
        """
        from railflow.reading.schema import KINDS

        either = [name for name in self.columns if name in kind and any(name in k for k in KINDS)]
        theirs = {n: h for n, h in self.columns.items() if n in kind or n.startswith(f"{kind}.")}
        ours = {n: h for n, h in self.columns.items() if n in either or n not in theirs}
        options = {"columns": theirs, "decimal": self.decimal, "encoding": self.encoding}
        return replace(self, columns=ours), options | {"spare": either}

    def besides(self, headers: Iterable[str]) -> "NetworkSource":
        """The source without the --column entries that name these headers of another table."""
        taken = {header.casefold() for header in headers}
        left = {n: h for n, h in self.columns.items() if "." in n or h.casefold() not in taken}
        return replace(self, columns=left)

    def open(
        self,
        default: str | None = None,
        assumed_version: int = FORMAT_VERSION,
        events: Iterable["Event"] = (),
    ) -> "Network":
        """Load the network and print its notices. `default` names a bundled example.

        The table of turns may name the lines that the `events` build.
        """
        from railflow.events.kinds import NewLine
        from railflow.reading.load import examples, load_as

        if self.network is None and default is None:
            raise InputError(
                "no network is named. Use --network with a folder, a file or one of the examples "
                f"{', '.join(examples())}."
            )
        if self.network is None:
            note(f"notice: no --network given, so this is the bundled example {default}")
        lines = [event for event in events if isinstance(event, NewLine)]
        new_lines = [name for line in lines for name in _names_of(line)]
        network = load_as(
            assumed_version,
            examples()[str(default)] if self.network is None else self.network,
            shipments=self.shipments,
            columns=self.columns,
            decimal=self.decimal,
            encoding=self.encoding,
            snap=self.snap,
            layers=self.layers,
            unit_lengths=self.unit_lengths,
            turns=self.turns,
            reversal_cost=self.reversal_cost,
            new_lines=new_lines,
        )
        for notice in network.notices:
            note(notice)
        return network


def _names_of(line: "NewLine") -> list[str]:
    ends = [line.from_station, line.to_station]
    return [line.id or "-".join(ends), *ends]


def _columns(ctx: click.Context, param: click.Parameter, typed: tuple[str, ...]) -> dict[str, str]:
    for each in typed:
        if "=" not in each:
            raise click.BadParameter(f"{each!r} is not FIELD=HEADER, such as length=KM_TARIF.")
    return {name: header for name, _, header in (each.partition("=") for each in typed)}


_READING = (
    click.option(
        "--shipments", metavar="FILE", help="A list or O-D matrix in place of the network's own."
    ),
    click.option(
        "--column",
        "columns",
        metavar="FIELD=HEADER",
        multiple=True,
        callback=_columns,
        help="Read a column as a field, such as length=KM_TARIF. Repeats.",
    ),
    click.option("--decimal", metavar=".|,", help="The decimal mark, where a file leaves it open."),
    click.option("--encoding", metavar="NAME", help="Of files that are not Unicode, such as gbk."),
    click.option(
        "--snap", type=float, metavar="METRES", help="Join GIS lines that end this near. [50]"
    ),
    click.option(
        "--layer",
        "layers",
        metavar="NAME",
        multiple=True,
        help="Read only this GIS layer. Repeats.",
    ),
    click.option("--unit-lengths", is_flag=True, help="Count links without lengths as 1 km each."),
    click.option(
        "--turns",
        metavar="FILE|angles|none",
        help="Where trains must reverse: a table, the angles on the map, or nowhere.",
    ),
    click.option(
        "--reversal-cost",
        type=float,
        metavar="COST",
        help="Of one reversal, for a train (or a ton, if capacities count tons). [30 km of haul]",
    ),
)


def network_options(command: Command, flags: tuple[str, ...] = ("--network",)) -> Command:
    """Add the options to a command, which gets them as one keyword, `source`."""
    network = click.option(
        *flags,
        "network",
        metavar="PATH|EXAMPLE",
        help="A network folder or file, or a name from `railflow examples`.",
    )
    as_one = gathered("source", NetworkSource.__dataclass_fields__, NetworkSource)
    return stacked(network, *_READING, as_one)(command)
