"""Where a command's result goes: --json, --out, --save and --report."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from railflow.cli.shared_options import FORCE, JSON, OUT, Command, gathered, stacked
from railflow.cli.terminal import note, print_json

if TYPE_CHECKING:
    from railflow.description.of_result import Result
    from railflow.model.network import Network

_SAVE = click.option(
    "--save",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="Write the resulting network, with its routes.",
)
_REPORT = click.option(
    "--report",
    "reports",
    multiple=True,
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Write a .html, .xlsx, .geojson, .png, .svg or .pdf report. Repeatable.",
)
_BY = click.option(
    "--by",
    multiple=True,
    metavar="COLUMN",
    help="Add up freight and cost by this column of the shipments, such as customer. Repeatable.",
)
_SPLIT_BY = click.option(
    "--split-by",
    metavar="COLUMN",
    help="Write each --report once for every value of this column, such as operator, with nothing "
    "of the others' freight. For plans and calendars, as .html or .xlsx.",
)
_SOLVER_TERMS = click.option(
    "--solver-terms", is_flag=True, help="Also show the objective, bound and gap."
)


@dataclass(frozen=True)
class Output:
    as_json: bool
    out: Path | None
    reports: tuple[Path, ...]
    force: bool
    by: tuple[str, ...]
    split_by: str | None
    solver_terms: bool
    save: Path | None = None

    def check(self, network: "Network", subject: str, inputs: Iterable[Path | None] = ()) -> None:
        """Refuse before the solve what could not be written after it."""
        from railflow.reports.write import check_report
        from railflow.writing.files import check_folder
        from railflow.writing.save import check_save

        self._columns(network)
        split_by = self._split_column(network)
        if split_by is not None and not self.reports:
            raise click.UsageError("--split-by needs a file to write. Add --report FILE.html.")
        protect = [*network.sources, *filter(None, inputs)]
        if self.out:
            check_folder(self.out, protect=network.sources, overwrite=self.force)
        if self.save:
            check_save(network, self.save, overwrite=self.force)
        for path in self.reports:
            check_report(path, network, subject, () if self.force else protect, split_by=split_by)

    def deliver(self, result: "Result", *, most: int = 10, **wished: Any) -> None:
        """Write the files, then print the JSON or the text, with `most` rows of a main table."""
        from railflow.cli.description_text import print_description
        from railflow.description.assumptions import made_up_ids
        from railflow.description.elements import Wishes
        from railflow.description.of_result import describe
        from railflow.reports.json_and_csv import json_form, out_files
        from railflow.reports.write import write_description, write_split
        from railflow.writing.files import write_folder
        from railflow.writing.save import save

        wishes = Wishes(self._columns(result.network), solver_terms=self.solver_terms, **wished)
        form = json_form(result, wishes) if self.as_json or self.out else {}
        description = cache(lambda: describe(result, wishes))
        if self.save:
            save(result.network, self.save, overwrite=self.force)
            note(f"saved the network to {self.save}")
        if self.out:
            write_folder(self.out, out_files(result, wishes, form))
            note(f"wrote the tables to {self.out}")
        split_by = self._split_column(result.network)
        for path in self.reports:
            if split_by is None:
                write_description(description(), path)
                note(f"wrote {path}")
            else:
                for value, file in write_split(result, path, split_by).items():
                    note(f"wrote {file} for {value!r}")
        if self.as_json:
            if "shipments" in result.network.made_up_ids:
                note(f"notice: {made_up_ids(result.network)}")
            print_json(form)
        else:
            print_description(description(), most)

    def _columns(self, network: "Network") -> tuple[str, ...]:
        from railflow.plans.groups import find_column

        return tuple(dict.fromkeys(find_column(network, typed) for typed in self.by))

    def _split_column(self, network: "Network") -> str | None:
        from railflow.plans.groups import find_column

        return None if self.split_by is None else find_column(network, self.split_by, "split by")


def output_options(*, save: bool = False) -> Callable[[Command], Command]:
    """Add the flags to a command, which gets them as one keyword, `output`."""
    folders = [OUT, _SAVE] if save else [OUT]
    as_one = gathered("output", Output.__dataclass_fields__, Output)
    return stacked(JSON, *folders, _REPORT, _BY, _SPLIT_BY, _SOLVER_TERMS, FORCE, as_one)
