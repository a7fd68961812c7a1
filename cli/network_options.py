"""The options that say which network to read, and how."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import click

from railflow.cli.notices import tell_how_it_was_read
from railflow.cli.shared_options import Command, gathered, stacked
from railflow.cli.terminal import note
from railflow.errors import InputError
from railflow.model.settings import FORMAT_VERSION

if TYPE_CHECKING:
    from railflow.events.kinds import Event, NewLine
    from railflow.model.network import Network
    from railflow.model.notice import Notice
    from railflow.reading.tabular.table import TableKind
    from railflow.reading.works.listing import Listing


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
    sheets: dict[str, str] = field(default_factory=dict)
    where: tuple[str, ...] = ()
    settings: dict[str, Any] = field(default_factory=dict)
    met_elsewhere: tuple[str, ...] = ()  # the conditions that a works table has met

    def apart(self, kind: "TableKind") -> tuple["NetworkSource", dict[str, Any]]:
        """Share out the options with a works table, and give its own for `load_works_table`.

        An entry such as from=HEADER may be meant for either. Both get it, and `besides` settles it.
        """
        from railflow.reading.schema import KINDS

        either = [name for name in self.columns if name in kind and any(name in k for k in KINDS)]
        theirs = {n: h for n, h in self.columns.items() if n in kind or n.startswith(f"{kind}.")}
        ours = {n: h for n, h in self.columns.items() if n in either or n not in theirs}
        options = {
            "columns": theirs,
            "sheets": self.sheets,
            "where": self.where,
            "decimal": self.decimal,
            "encoding": self.encoding,
            "shared": either,
        }
        return replace(self, columns=ours), options

    def besides(self, listings: Iterable["Listing"]) -> "NetworkSource":
        """The source without the --column entries that name headers of these works tables."""
        listings = list(listings)
        taken = {header.casefold() for each in listings for header in each.headers.values()}
        left = {n: h for n, h in self.columns.items() if "." in n or h.casefold() not in taken}
        met = tuple(condition for each in listings for condition in each.conditions_met)
        return replace(self, columns=left, met_elsewhere=met)

    def open(
        self,
        default: str | None = None,
        assumed_version: int = FORMAT_VERSION,
        events: Iterable["Event"] = (),
        works_notices: Sequence["Notice"] = (),
    ) -> "Network":
        """Load the network, and say in short how it and the works were read."""
        network = self.load(default, assumed_version, events)
        tell_how_it_was_read(network, works_notices)
        return network

    def load(
        self,
        default: str | None = None,
        assumed_version: int = FORMAT_VERSION,
        events: Iterable["Event"] = (),
    ) -> "Network":
        """`default` names a bundled example.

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
        return load_as(
            assumed_version,
            examples()[str(default)] if self.network is None else self.network,
            shipments=self.shipments,
            columns=self.columns,
            sheets=self.sheets,
            where=self.where,
            settings=self.settings,
            met_elsewhere=self.met_elsewhere,
            decimal=self.decimal,
            encoding=self.encoding,
            snap=self.snap,
            layers=self.layers,
            unit_lengths=self.unit_lengths,
            turns=self.turns,
            reversal_cost=self.reversal_cost,
            new_lines=new_lines,
            new_limits=[name for line in lines for name in dict(line.limits)],
        )


def _names_of(line: "NewLine") -> list[str]:
    ends = [line.from_station, line.to_station]
    return [line.id or "-".join(ends), *ends]


def _entries(ctx: click.Context, param: click.Parameter, typed: tuple[str, ...]) -> dict[str, str]:
    examples = {"columns": "length=KM_TARIF", "sheets": "links=Lines", "settings": "period=day"}
    for each in typed:
        if "=" not in each:
            form = f"{param.metavar}, such as {examples[str(param.name)]}"
            raise click.BadParameter(f"{each!r} is not {form}.")
    return {name: value for name, _, value in (each.partition("=") for each in typed)}


def _settings(ctx: click.Context, param: click.Parameter, typed: tuple[str, ...]) -> dict[str, Any]:
    """On the command line, as in TOML, 0.125 and 1.125 have a decimal point."""
    entries = _entries(ctx, param, typed)
    is_figure = re.compile(r"\d+\.\d{3}").fullmatch
    return {name: float(text) if is_figure(text) else text for name, text in entries.items()}


_READING = (
    click.option(
        "--shipments", metavar="FILE", help="A list or O-D matrix in place of the network's own."
    ),
    click.option(
        "--column",
        "columns",
        metavar="FIELD=HEADER",
        multiple=True,
        callback=_entries,
        help="Read a column as a field, such as length=KM_TARIF. Repeats.",
    ),
    click.option(
        "--where",
        metavar="COLUMN=VALUE",
        multiple=True,
        help="Keep only these rows, as in Mode=Rail or 'links.Status!=closed|planned'. Repeats.",
    ),
    click.option(
        "--sheet",
        "sheets",
        metavar="TABLE=NAME",
        multiple=True,
        callback=_entries,
        help="The sheet of a workbook that holds a table, such as links=Lines. Repeats.",
    ),
    click.option(
        "--set",
        "settings",
        metavar="SETTING=VALUE",
        multiple=True,
        callback=_settings,
        help="A key of network.toml for this run, such as unit_cost=0.012. Repeats.",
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
