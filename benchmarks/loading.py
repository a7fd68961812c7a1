"""Time and memory for reading and saving networks, each measured in a process of its own.

    python benchmarks/loading.py FOLDER [FOLDER ...]

Each folder is a network with stated routes. It is read as it is, and as a planner might keep it:
as German CSV with arrows in the routes, and as one workbook.
"""

import argparse
import tempfile
import time
from pathlib import Path

import openpyxl
import pandas as pd
from harness import apart, peak_megabytes, row, table

from railflow import load, save

TABLES = ("links", "shipments", "stations")


def read(folder: Path, name: str) -> pd.DataFrame:
    text = dict.fromkeys(("id", "from", "to", "origin", "destination", "route"), str)
    return pd.read_csv(folder / f"{name}.csv", dtype=text, keep_default_na=False, na_values=[""])


def as_it_is(folder: Path, scratch: Path) -> Path:
    return folder


def as_german_csv(folder: Path, scratch: Path) -> Path:
    for name in TABLES:
        frame = read(folder, name)
        if "route" in frame:
            frame["route"] = frame["route"].str.replace(">", " -> ")
        frame.to_csv(scratch / f"{name}.csv", sep=";", decimal=",", index=False)
    return scratch


def as_workbook(folder: Path, scratch: Path) -> Path:
    book = openpyxl.Workbook(write_only=True)
    for name in TABLES:
        frame = read(folder, name)
        sheet = book.create_sheet(name)
        for cells in (frame.columns, *frame.itertuples(index=False)):
            sheet.append([None if pd.isna(value) else value for value in cells])
    book.save(scratch / "network.xlsx")
    return scratch / "network.xlsx"


FORMS = {"clean CSV": as_it_is, "German CSV": as_german_csv, "workbook": as_workbook}


def measure(source: Path, target: Path) -> list[str]:
    start = time.process_time()
    network = load(source)
    loaded = time.process_time()
    megabytes = peak_megabytes()
    save(network, target)
    saved = time.process_time()
    figures = f"{loaded - start:.2f}", f"{megabytes:,.0f}", f"{saved - loaded:.2f}"
    return [f"{len(network.volume):,}", *figures]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folders", nargs="+", type=Path, metavar="FOLDER")
    parser.add_argument("--form", action="append", choices=FORMS, help="default: all")
    arguments = parser.parse_args()
    table("Form", "Shipments", "Load, CPU s", "Peak MB", "Save, CPU s")
    for form in arguments.form or FORMS:
        for folder in arguments.folders:
            with tempfile.TemporaryDirectory() as scratch:
                source = apart(FORMS[form], folder, Path(scratch))
                row(form, *apart(measure, source, Path(scratch, "saved")))


if __name__ == "__main__":
    main()
