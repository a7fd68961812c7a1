"""The lengths of lines: as stated, or else as measured."""

import numpy as np

from railflow.formats.sheet import Number, objects
from railflow.model.routes import Array
from railflow.notation import units
from railflow.reading.gis.points import unknown
from railflow.reading.tabular.table import InputTable


def fill_lengths(links: InputTable, metres: Array) -> None:
    """A stated length stands, in the unit that the shapes show it to be in."""
    blank, title = unknown(links.fields["length"]), links.headers["length"]
    comparable = ~blank & (metres > 0) & (links.figure("length") > 0)
    if comparable.any() and not links.units["length"]:
        km_in_one = np.median(metres[comparable] / 1000 / links.figure("length")[comparable])
        if not _settle_unit(links, float(km_in_one)):
            blank[:] = True
    measured = blank & (metres > 0)
    if blank.all():
        links.units["length"] = "km"
        del links.headers["length"]
        links.findings.note(f"{links.place}: the lengths are measured along the lines")
    elif measured.any():
        links.findings.note(f"{links.where(measured)}: a blank {title} is measured along the line")
    factor = units.kilometres(links.units["length"] or "km") or 1
    set_lengths(links, measured, metres[measured] / 1000 / factor)
    links.fields["length"][blank & ~measured] = ""


def _settle_unit(links: InputTable, km_in_one: float) -> bool:
    """For a header that names no unit. False if the column holds no lengths to speak of."""
    title = links.headers["length"]
    subject = f"{links.place}: {title!r} names no unit"
    overrule = f'If it is km, use --column "length={title} (km)".'
    for unit in ("m", "ft"):
        if 0.7 < km_in_one / (units.kilometres(unit) or 1) < 1.3:
            links.units["length"] = unit
            links.findings.warn(f"{subject}, and is read in {unit}, to fit the shapes. {overrule}")
    if 1.55 < km_in_one < 1.67:
        links.findings.warn(
            f'{subject}, and is read as km, but the shapes suggest --column "length={title} (mi)".'
        )
    if in_degrees := 50 < km_in_one < 115:
        links.findings.warn(f"{subject}, and is not read, since it is in degrees. {overrule}")
    return not in_degrees


def set_lengths(links: InputTable, which: Array, lengths: Array) -> None:
    links.figures["length"][which] = lengths.round(6)
    links.fields["length"][which] = objects(map(Number, lengths.round(6)))
