"""The lengths of lines: as stated, or else as measured."""

import numpy as np
import pandas as pd

from railflow.formats.sheet import Number, objects
from railflow.model.remedy import Option, Remedy
from railflow.model.routes import Array
from railflow.notation import units
from railflow.reading.checks.stated_lengths import BESIDE_SHAPES, unit_that_fits
from railflow.reading.gis.points import unknown
from railflow.reading.tabular.table import InputTable
from railflow.wording import count, figure

# A stated length may exceed that of a roughly drawn line, but hardly by more than this.
_MOST_TIMES_DRAWN = 2.0
_LEAST_TIMES_DRAWN = 0.75
_TRIFLE_KM = 1.0


def fill_lengths(links: InputTable, metres: Array, is_drawn: Array) -> None:
    """A stated length stands, in the unit that the shapes show it to be in.

    `metres` is what each feature measures. One that `is_drawn` on a single spot measures 0.
    """
    title = links.headers["length"]
    blank = unknown(links.fields["length"])
    comparable = ~blank & (metres > 0) & (links.figure("length") > 0)
    unit = "km"
    if comparable.any() and not links.units["length"]:
        km_in_one = np.median(metres[comparable] / 1000 / links.figure("length")[comparable])
        unit = _settle_unit(links, float(km_in_one))
    if unit == "degrees":
        blank[:] = True
    measured = blank & is_drawn
    if blank.all():
        links.units["length"] = "km"
        del links.headers["length"]
        links.findings.note(f"{links.place}: the lengths are measured along the lines")
    elif measured.any():
        links.findings.note(f"{links.where(measured)}: a blank {title} is measured along the line")
    km_in_unit = units.kilometres(links.units["length"] or "km") or 1
    set_lengths(links, measured, metres[measured] / 1000 / km_in_unit)
    links.fields["length"][blank & ~measured] = ""
    if unit != "mi" and not blank.all():  # of miles there has been a warning already
        stated_km = np.where(comparable, links.figure("length") * km_in_unit, np.nan)
        _warn_of_misfits(links, stated_km, metres / 1000)


def _settle_unit(links: InputTable, km_in_one: float) -> str:
    """The unit that the shapes suggest for a header that names none. Only m and ft are applied."""
    title = links.headers["length"]

    def warn(finding: str, condition: str, unit: str) -> None:
        option = Option("columns", f"{title} ({unit})", key="length")
        links.findings.warn(
            f"{links.place}: {title!r} names no unit, and {finding}",
            code="length-unit",
            table="links",
            column=title,
            remedy=Remedy(f"If {condition}, use ", option, "."),
        )

    unit = unit_that_fits(1 / km_in_one, BESIDE_SHAPES)
    if unit in ("m", "ft"):
        links.units["length"] = unit
        warn(f"is read in {unit}, to fit the shapes", "it is km", "km")
    if unit == "mi":
        warn("is read as km, but the shapes suggest miles", "so", "mi")
    if 50 < km_in_one < 115:
        warn("is not read, since it is in degrees", "it is km", "km")
        return "degrees"
    return unit or "km"


def _warn_of_misfits(links: InputTable, stated_km: Array, drawn_km: Array) -> None:
    """Lengths that their lines belie, as where each part of a line has that of the whole."""
    parts = pd.Series(drawn_km).groupby(stated_km)
    drawn_together = parts.transform("sum").to_numpy()
    fits_all_parts = np.abs(drawn_together / stated_km - 1) < 0.25
    of_the_whole = fits_all_parts & (parts.transform("size").to_numpy() > 1)
    of_the_whole &= stated_km > 1.1 * drawn_km
    too_long = stated_km > _MOST_TIMES_DRAWN * drawn_km + _TRIFLE_KM
    too_short = stated_km < _LEAST_TIMES_DRAWN * drawn_km - _TRIFLE_KM
    misfits = of_the_whole | too_long | too_short
    if np.abs(stated_km - drawn_km)[misfits].sum() <= 0.01 * drawn_km.sum():
        return
    cause = ". Each part seems to have the length of its whole line" if of_the_whole.any() else ""
    title = links.headers["length"]
    links.findings.warn(
        f"{links.where(misfits)}: {title!r} gives {count(int(misfits.sum()), 'line')} "
        f"{figure(round(stated_km[misfits].sum(), 1))} km, where "
        f"{figure(round(drawn_km[misfits].sum(), 1))} km are drawn{cause}",
        code="length-against-shape",
        table="links",
        column=title,
        remedy=Remedy("To measure them, use ", Option("columns", "", key="length"), "."),
    )


def set_lengths(links: InputTable, which: Array, lengths: Array) -> None:
    links.figures["length"][which] = lengths.round(6)
    links.fields["length"][which] = objects(map(Number, lengths.round(6)))
