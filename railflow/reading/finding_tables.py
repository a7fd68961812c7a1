"""Which file in a folder, or sheet in a workbook, holds which table."""

import re
from collections.abc import Callable, Iterable
from pathlib import Path

from railflow.errors import Findings, InputError
from railflow.formats import features
from railflow.formats.archives import files_in, is_folder, unpacked_name
from railflow.formats.foreign import refuse_foreign_files
from railflow.formats.registry import NETWORK_SUFFIXES, TABLE_SUFFIXES, format_suffix
from railflow.formats.sheet import Sheet
from railflow.model.remedy import Action, Option, Remedy
from railflow.notation.spelling import key
from railflow.reading.schema import KINDS, LINKS, SHIPMENTS, STATIONS, TURNS
from railflow.reading.tabular.table import TableKind
from railflow.wording import some

SETTINGS_FILE = "network.toml"
_ABOUT = re.compile(r"meta|read.?me|licen[cs]e|schema|dictionary|legend", re.IGNORECASE)
UNREAD = (".numbers", ".xlsb")


def name_rank(name: str, kind: TableKind) -> int | None:
    """How well a file's stem or a sheet's title names a table: 0 is best, None not at all.

    >>> [name_rank(name, LINKS) for name in ("Links", "edges", "railway_links", "link_loads")]
    [0, 1, 2, None]
    """
    known = kind.titles
    words = [key(word) for word in re.split(r"[\W_\d]+", name) if word]
    if key(name) in known:
        return int(key(name) != kind.name)
    endings = {"".join(words[-size:]) for size in (1, 2)} - {"matrix"}  # as in distance_matrix
    return 2 if endings & set(known) else None


def stem_and_suffix(path: Path) -> tuple[str, str]:
    """In lower case, of the file as it is when unpacked."""
    return unpacked_name(path).stem.lower(), format_suffix(path)


def named(files: Iterable[Path], name: str) -> Path | None:
    """A file by its name in any case, also with the .txt that Notepad adds."""
    return next((path for path in files if path.name.lower() in (name, f"{name}.txt")), None)


def find_table(files: list[Path], kind: TableKind, findings: Findings) -> Path | None:
    """The file whose name says that it holds this table. railflow's own name always wins."""
    ranks = {}
    for path in files:
        stem, suffix = stem_and_suffix(path)
        rank = name_rank(re.sub(r"\.(csv|tsv)$", "", stem), kind)
        if suffix == ".tntp" and kind is LINKS:
            rank = 1 if stem.endswith("net") else None
        if rank is not None and suffix in (*TABLE_SUFFIXES, *UNREAD, ".zip"):
            ranks[path] = (rank, suffix in UNREAD, path.name != f"{kind}.csv")
    if not ranks:
        return None
    best = min(ranks, key=ranks.__getitem__)
    if len(tied := [path.name for path in ranks if ranks[path] == ranks[best]]) > 1:
        raise InputError(
            f"{best.parent}: any of {some(tied)} could hold the {kind}",
            code="several-files",
            table=kind.name,
            remedy=Remedy(
                "Keep one in the folder, or name the files with ",
                Option("network"),
                " and ",
                Option("shipments"),
                ".",
            ),
        )
    if others := [path.name for path in ranks if path != best]:
        text = f"{best.parent}: the {kind} are read from {best.name}, not {some(others)}"
        findings.warn(text, code="several-files", table=kind.name)
    elif ranks[best][0] == 2 and best.suffix.lower() != ".tntp":
        text = f"{best.parent}: the {kind} are read from {best.name}"
        findings.note(text, code="file-chosen", table=kind.name)
    return best


def find_sheet(sheets: list[Sheet], kind: TableKind, holds: Callable[[Sheet], int]) -> Sheet | None:
    """The sheet that its format or title names as this table or, failing that, that `holds` it."""
    ranks = {s: name_rank(s.kind or s.title, kind) for s in sheets}
    best = min((rank for rank in ranks.values() if rank is not None), default=None)
    found = [sheet for sheet in sheets if best is not None and ranks[sheet] == best]
    if not found:
        unnamed = [s for s in sheets if all(name_rank(s.kind or s.title, k) is None for k in KINDS)]
        merits = {sheet: holds(sheet) for sheet in unnamed if not sheet.hidden}
        surest = max(merits.values(), default=0)
        found = [sheet for sheet in merits if surest and merits[sheet] == surest]
    if len(found) > 1:
        raise InputError(
            f"{found[0].place} and sheet {found[1].title!r} could both hold the {kind}",
            code="several-sheets",
            table=kind.name,
            remedy=Remedy(
                f"Name the right one {kind.name!r}, or choose it as in ",
                Option("sheets", found[0].title, key=kind.name),
                ".",
            ),
        )
    return found[0] if found else None


def only_sheet(
    path: Path, sheets: list[Sheet], kind: TableKind, holds: Callable[[Sheet], int]
) -> Sheet:
    """The sheet of a file that must hold this table. If none fits, its error will say why."""
    visible = [sheet for sheet in sheets if not sheet.hidden and sheet.kind in ("", kind.name)]
    if len(visible) == 1 == len(sheets):
        return visible[0]
    likeliest = max(visible, key=lambda sheet: not _names_another(sheet, kind), default=None)
    if sheet := find_sheet(sheets, kind, holds) or likeliest:
        return sheet
    if sheets and sheets[0].kind:
        raise InputError(
            f"{path} holds {sheets[0].kind}, not {kind}. Were two files swapped?",
            code="no-such-table",
        )
    raise InputError(f"{path} is empty. Put the {kind} in its first sheet.", code="no-such-table")


def _names_another(sheet: Sheet, kind: TableKind) -> bool:
    return any(name_rank(sheet.title, other) is not None for other in KINDS if other is not kind)


def only_network_file(folder: Path, files: list[Path]) -> Path:
    """The one file that can be the network, in a folder where none is named as links."""
    others = [*scenario_files(folder), folder / "plan.json"]
    all_files = files
    files = [path for path in files if path not in others and path.suffix != ".xml"]
    if layers := layer_files(files):  # which are published with tables and texts about them
        rivals = [path for path in files if folder.is_dir() and not _ABOUT.search(path.name)]
        files = sorted({*layers, *rivals})
    tables = {*TABLE_SUFFIXES, *UNREAD} - {*features.SUFFIXES}
    candidates = [path for path in files if not _names_another_table(path)]
    for suffixes in (NETWORK_SUFFIXES, tables, features.SUFFIXES, (".zip",)):
        found = [path for path in candidates if stem_and_suffix(path)[1] in suffixes]
        if len(found) == 1 or (found and suffixes is features.SUFFIXES):  # layers are read together
            return found[0]
        if found:
            break
    refuse_foreign_files(all_files)
    holds = f" It holds {some([path.name for path in files], 8)}." if files else ""
    raise InputError(
        f"{folder} has no links.csv.{holds}",
        code="no-links-file",
        table="links",
        remedy=Remedy(
            "Name the links file itself with ",
            Option("network"),
            ", or start a network with ",
            Action("init"),
            ".",
        ),
    )


def _names_another_table(path: Path) -> bool:
    stem = stem_and_suffix(path)[0]
    return any(name_rank(stem, kind) is not None for kind in (SHIPMENTS, STATIONS, TURNS))


def layer_files(files: Iterable[Path]) -> list[Path]:
    return [path for path in files if stem_and_suffix(path)[1] in features.SUFFIXES]


def scenario_files(folder: Path) -> list[Path]:
    """The other TOML files and the works tables in a network's folder, if it has one."""
    files = files_in(folder) if is_folder(folder) else []
    others = (SETTINGS_FILE, "pyproject.toml")
    return [
        path
        for path in files
        if (path.suffix == ".toml" and path.name.lower() not in others)
        or (re.search(r"(\b|_)works(\b|_)", path.stem.lower()) and path.suffix in TABLE_SUFFIXES)
    ]
