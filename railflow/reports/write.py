"""Reports, in the format that a file's extension names."""

import importlib
from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any

from railflow.description.description import Description
from railflow.description.elements import Wishes
from railflow.description.freight import find_column
from railflow.description.of_result import Result, describe
from railflow.errors import InputError
from railflow.extras import require_extra
from railflow.keywords import checked_keywords
from railflow.model.network import Network
from railflow.plans.explain import explain as explain_shipment
from railflow.plans.plan import Plan
from railflow.studies.study import Study
from railflow.writing.files import check_file, write_file

# Each module has `render(description, extension)`, and is imported only when it is needed.
FORMATS = {".html": "html", ".xlsx": "spreadsheet", ".geojson": "geojson"}
FORMATS |= dict.fromkeys((".png", ".svg", ".pdf"), "figure")
MAPPED = ("plan", "today", "rank")


@checked_keywords
def write_report(
    result: Result,
    path: str | PathLike[str],
    *,
    overwrite: bool = False,
    by: str | Iterable[str] = (),
    explain: str | Iterable[str] = (),
    compare: bool = False,
    solver_terms: bool = False,
) -> None:
    """Write a Plan or a Study as .html, .xlsx, .geojson, .png, .svg or .pdf, whole or not at all.

    Parameters
    ----------
    overwrite : bool
        Allow the report to replace one of the network's own files.
    by : str or list of str
        Columns of the shipments, by which freight and cost are added up.
    explain : str or list of str
        For a plan: the shipments of which to say why they moved, stayed or were dropped.
    compare : bool
        For a plan: add what the rule of thumb would cost.
    solver_terms : bool
        Add the objective, bound and gap.

    Examples
    --------
    >>> import railflow
    >>> plan = railflow.divert(railflow.load("paper-maintenance"), railflow.Closure("2-5"))
    >>> railflow.write_report(plan, "plan.html")
    """
    if not isinstance(result, Result):
        raise InputError(f"a {type(result).__name__} has no report. Give a Plan or a Study.")
    path, network = Path(path), result.network
    subject = result.kind if isinstance(result, Study) else "plan"
    check_report(path, network, subject, protect=() if overwrite else network.sources)
    if not isinstance(result, Plan) and (explain or compare):
        raise InputError("a study has many plans, and explain and compare need one. Give a Plan.")
    columns = tuple(find_column(network, name) for name in _several(by))
    found = [
        explain_shipment(result, name) for name in _several(explain) if isinstance(result, Plan)
    ]
    write_description(describe(result, Wishes(columns, tuple(found), compare, solver_terms)), path)


def _several(given: str | Iterable[str]) -> list[str]:
    return [given] if isinstance(given, str) else [*given]


def write_description(description: Description, path: Path) -> None:
    extension = path.suffix.lower()
    write_file(path, renderer(FORMATS[extension]).render(description, extension))


def check_report(path: Path, network: Network, subject: str, protect: Iterable[Path]) -> None:
    """Raise InputError if this report of a plan, today or a kind of study cannot be written."""
    extension = path.suffix.lower()
    if extension not in FORMATS:
        raise InputError(f"{path}: this is no report format. End it in {', '.join(FORMATS)}.")
    if extension == ".geojson" and subject not in MAPPED:
        raise InputError(f"{path}: a {subject} has no map. Use .html, .xlsx or a figure.")
    if extension == ".geojson" and network.station_table[["lon", "lat"]].dropna().empty:
        raise InputError(
            f"{path}: GeoJSON needs longitudes and latitudes, and the stations have none. "
            "Add the columns lon and lat to the stations file, or use .html."
        )
    check_file(path)
    if path.exists() and any(source.exists() and path.samefile(source) for source in protect):
        raise InputError(f"{path} is an input file. Name another, or replace it with --force.")
    renderer(FORMATS[extension])


def renderer(name: str) -> Any:
    if name == "figure":
        require_extra("plot", "matplotlib", needed_by="a figure")
    return importlib.import_module(f"railflow.reports.{name}")
