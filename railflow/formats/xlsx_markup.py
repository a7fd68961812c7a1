"""What an .xlsx says beside its values: failed formulas, and formats that change a number."""

import html
import re
import zipfile
from collections.abc import Callable
from functools import partial
from typing import TypeAlias
from xml.etree import ElementTree

from railflow.formats import guards
from railflow.formats.sheet import Failed, Number

# By row and column, from 0: what to make of the cell's text.
Marks: TypeAlias = dict[tuple[int, int], Callable[[str], str]]

_PER_CENT = {"9": "0%", "10": "0.00%"}  # the formats that a workbook need not spell out
_CELL = re.compile(rb"<(?:\w+:)?c( [^<>]*[^/<>])>")  # only those with content
_ADDRESS = re.compile(rb""" r=["']([A-Z]{1,7})(\d{1,10})""")
# Without an address as far out as these, no sheet is near the limits.
_FAR = re.compile(rb""" r=["'](?:[A-Z]{2}|[A-Z]\d{6})""")
_SIGNS = (b"<f", b":f>", b":f ", b'="e"', b"='e'")  # of a formula or an error
_STYLE = re.compile(rb""" s=["'](\d+)""")
_TYPE = re.compile(rb""" t=["'](\w+)""")
_CONTENT = re.compile(
    rb"\s*(<(?:\w+:)?f\b[^<>]*>(?:([^<]*)</[^<>]*f>)?)?\s*(?:<(?:\w+:)?v\b[^<>]*>([^<]*))?"
)


class Markup:
    """The XML of a workbook, for what calamine does not tell."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.archive = archive
        self.names = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
        book = self._xml("xl/workbook.xml")
        relations = self._xml("xl/_rels/workbook.xml.rels")
        targets = {each.get("Id"): each.get("Target", "") for each in relations}
        self.parts = {
            sheet.get("name"): "xl/" + targets[value].lstrip("/").removeprefix("xl/")
            for sheet in book.iterfind(".//{*}sheet")
            for name, value in sheet.attrib.items()
            if name.endswith("}id")
        }
        # A program that cannot calculate stores 0, and asks the spreadsheet to do it on opening.
        asks = (each.get("fullCalcOnLoad") for each in book.iterfind("{*}calcPr"))
        self.uncalculated = any(each in ("1", "true") for each in asks)
        self.formats = self._formats() if "xl/styles.xml" in self.names else {}

    def _xml(self, name: str) -> ElementTree.Element:
        return ElementTree.fromstring(self.archive.read(self.names[name]))

    def _formats(self) -> dict[bytes, str]:
        """By style, those that show a number as per cent or with zeros before it."""
        styles = self._xml("xl/styles.xml")
        codes = dict(_PER_CENT)
        for each in styles.iterfind("{*}numFmts/{*}numFmt"):
            codes[each.get("numFmtId", "")] = each.get("formatCode", "")
        used = (codes.get(each.get("numFmtId", ""), "") for each in styles.iterfind("{*}cellXfs/*"))
        return {
            str(style).encode(): code
            for style, code in enumerate(used)
            if re.fullmatch(r"00+|[#0.,]+ ?%", code)
        }

    def marks(self, title: str, place: str) -> Marks:
        """The cells of this sheet that calamine would misread."""
        source = self.archive.read(self.names[self.parts[title].lower()])
        _check_size(source, place)
        if not self.formats and not any(sign in source for sign in _SIGNS):
            return {}
        marks: Marks = {}
        for found in _CELL.finditer(source):
            if (address := _ADDRESS.search(found[1])) and (mark := self._mark(found)):
                marks[int(address[2]) - 1, _column(address[1]) - 1] = mark
        return marks

    def _mark(self, found: re.Match[bytes]) -> Callable[[str], str] | None:
        content = _CONTENT.match(found.string, found.end())
        is_formula, formula, value = content.groups(b"") if content else (b"", b"", b"")
        type_ = stated[1] if (stated := _TYPE.search(found[1])) else b"n"
        if type_ == b"e":
            return partial(_failed, value or b"#ERROR")
        unknown = not value or (value == b"0" and self.uncalculated)
        if is_formula and unknown and type_ not in (b"str", b"inlineStr"):
            return partial(_failed, b"=" + formula)  # it would read as no limit, or as closed
        style = _STYLE.search(found[1])
        code = self.formats.get(style[1]) if style else None
        return partial(_shown, code) if code else None


def _check_size(source: bytes, place: str) -> None:
    """Calamine fills the whole rectangle up to the last cell, however few are in it."""
    if not _FAR.search(source):
        return
    addresses = _ADDRESS.findall(b"".join(_CELL.findall(source)))
    columns = {letters: _column(letters) for letters in {letters for letters, _ in addresses}}
    rows = {int(row) for _, row in addresses}
    height = max(rows, default=0)
    rectangle = height * max(columns.values(), default=0)
    if guards.is_sparse(rectangle, len(rows), len(columns)):

        def remoteness(address: tuple[bytes, bytes]) -> float:
            letters, row = address
            return columns[letters] / len(columns) + int(row) / len(rows)

        farthest = max(addresses, key=remoteness)
        raise guards.stray_cell(place, b"".join(farthest).decode())
    guards.check_size(place, height, guards.ROWS, "rows")
    guards.check_size(place, rectangle, guards.CELLS, "cells")


def _column(letters: bytes) -> int:
    return sum((letter - ord("@")) * 26**place for place, letter in enumerate(letters[::-1]))


def _failed(text: bytes, _: str) -> str:
    return Failed(html.unescape(text.decode(errors="replace")))


def _shown(code: str, text: str) -> str:
    """0.35 in the format 0% is 35%, and 7 in the format 000 is the id 007."""
    if type(text) is not Number:
        return text
    if code.endswith("%"):
        return f"{100 * float(text):.12g}%"
    return Number(text.zfill(len(code))) if text.isdigit() else text
