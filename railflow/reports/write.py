"""Reports, in the format that a file's extension names."""

import importlib
from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any

from railflow.description.description import Description
from railflow.description.elements import Wishes
from railflow.description.of_group import describe_groups
from railflow.description.of_result import Result, describe
from railflow.errors import InputError
from railflow.extras import require_extra
from railflow.keywords import checked_keywords
from railflow.model.network import Network
from railflow.model.remedy import Option, Remedy
from railflow.plans.explain import explain as explain_shipment
from railflow.plans.groups import find_column
from railflow.plans.plan import Plan
from railflow.reports.split import split_paths
from railflow.studies.study import Study
from railflow.writing.files import check_file, write_file, write_folder

# Each module has `render(description, extension)`, and is imported only when it is needed.
FORMATS = {
    ".html": "html",
    ".xlsx": "spreadsheet",
    ".geojson": "geojson",
    ".png": "figure",
    ".svg": "figure",
    ".pdf": "figure",
}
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
    split_by: str | None = None,
) -> dict[str, Path] | None:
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
    split_by : str, optional
        A column of the shipments, such as the operator. In place of one report on a plan or a
        calendar, write a page or workbook for each value, with nothing of the others' freight.

    Returns
    -------
    dict or None
        With `split_by`, the file of each value.

    Examples
    --------
    >>> import railflow
    >>> plan = railflow.divert(railflow.load("paper-maintenance"), railflow.Closure("2-5"))
    >>> railflow.write_report(plan, "plan.html")
    >>> railflow.write_report(plan, "plan.xlsx", split_by="origin")["1"].name
    'plan-1.xlsx'
    """
    if not isinstance(result, Result):
        raise InputError(f"a {type(result).__name__} has no report. Give a Plan or a Study.")
    path = Path(path)
    network = result.network
    protect = () if overwrite else network.sources
    if split_by is not None:
        if by or explain or compare or solver_terms:
            raise InputError(
                "a report for each group holds nothing of the others, so it has no by, explain, "
                "compare or solver_terms. Write those in a report of their own."
            )
        column = find_column(network, split_by, "split by")
        check_report(path, network, subject_of(result), protect, split_by=column)
        return write_split(result, path, column)

    check_report(path, network, subject_of(result), protect)
    columns = tuple(find_column(network, name) for name in _several(by))
    if isinstance(result, Plan):
        explanations = tuple(explain_shipment(result, name) for name in _several(explain))
    elif explain or compare:
        raise InputError("a study has many plans, and explain and compare need one. Give a Plan.")
    else:
        explanations = ()
    write_description(describe(result, Wishes(columns, explanations, compare, solver_terms)), path)
    return None


def subject_of(result: Result) -> str:
    """What a result is about: "plan", "today", or the kind of a study."""
    if isinstance(result, Study):
        return result.kind
    return "plan" if isinstance(result, Plan) else "today"


def _several(given: str | Iterable[str]) -> list[str]:
    return [given] if isinstance(given, str) else [*given]


def write_description(description: Description, path: Path) -> None:
    write_file(path, _rendered(description, path))


def write_split(result: Result, path: Path, column: str) -> dict[str, Path]:
    """Write the report of each value of a column: all of them, or none."""
    paths = split_paths(path, result.network, column, subject_of(result))
    assert isinstance(result, Plan | Study)
    files = {
        paths[value].name: _rendered(description, path)
        for value, description in describe_groups(result, column)
    }
    write_folder(path.parent, files, overwrite=True)
    return paths


def _rendered(description: Description, path: Path) -> str | bytes:
    extension = path.suffix.lower()
    return renderer(FORMATS[extension]).render(description, extension)


def check_report(
    path: Path,
    network: Network,
    subject: str,
    protect: Iterable[Path],
    *,
    split_by: str | None = None,
) -> None:
    """Raise InputError if this report of a plan, today or a kind of study cannot be written."""
    extension = path.suffix.lower()
    if extension not in FORMATS:
        raise InputError(f"{path}: this is no report format. End it in {', '.join(FORMATS)}.")
    files = [path] if split_by is None else split_paths(path, network, split_by, subject).values()
    if extension == ".geojson":
        _check_layer(path, network, subject)
    inputs = [source for source in protect if source.exists()]
    for file in files:
        check_file(file)
        if file.exists() and any(file.samefile(source) for source in inputs):
            remedy = Remedy("Name another, or replace it with ", Option("overwrite", True), ".")
            raise InputError(f"{file} is an input file.", code="input-file", remedy=remedy)
    renderer(FORMATS[extension])


def _check_layer(path: Path, network: Network, subject: str) -> None:
    if subject not in MAPPED:
        raise InputError(f"{path}: a {subject} has no map. Use .html, .xlsx or a figure.")
    if network.station_table[["lon", "lat"]].dropna().empty:
        raise InputError(
            f"{path}: GeoJSON needs longitudes and latitudes, and the stations have none. "
            "Add the columns lon and lat to the stations file, or use .html."
        )


def renderer(name: str) -> Any:
    """The module of a format."""
    if name == "figure":
        require_extra("plot", "matplotlib", needed_by="a figure")
    return importlib.import_module(f"railflow.reports.{name}")
