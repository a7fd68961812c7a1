"""Which column holds which field, and in what unit."""

import difflib
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from railflow.errors import InputError, suggest
from railflow.notation import units
from railflow.notation.prices import price
from railflow.notation.spelling import fold, key
from railflow.notation.units import split_unit
from railflow.reading.tabular.table import Field, InputTable, TableKind

_WITH_UNITS = ("length", "flow", "weight", "speed", "duration")
_NO_LENGTHS = ("m", "cm", "mm", "ch", "yard", "yards")
_LONGEST = 80  # letters; more are a sentence
_CHOSEN = -1  # the rank of a column that the user named
_VAGUE = 4  # and the first rank of a vague header


@dataclass
class ColumnChoice:
    """The user's own choice of columns: `length` or `links.length` to a header, or to ""."""

    chosen: dict[str, str] = field(default_factory=dict)
    used: set[str] = field(default_factory=set)

    @classmethod
    def parse(cls, kinds: Sequence[TableKind], *layers: Mapping[str, str]) -> "ColumnChoice":
        """A later layer overrides an earlier one."""
        known = {name: name for kind in kinds for name in kind}
        known |= {f"{kind}.{name}": name for kind in kinds for name in kind}
        chosen: dict[str, str] = {}
        for layer in layers:
            for typed, header in layer.items():
                name = re.sub("[- ]", "_", str(typed).strip().lower())
                # Other names may be those of limits, which only the tables can tell.
                if name not in known and difflib.get_close_matches(name, known, cutoff=0.82):
                    remedy = suggest(name, known)
                    problem = f"there is no field {typed!r} to map a column to. {remedy}"
                    raise InputError(problem, code="no-such-field")
                chosen = {old: text for old, text in chosen.items() if known.get(old) != name}
                chosen[name] = str(header).strip()
        return cls(chosen)

    def entry(self, kind: TableKind, name: str) -> str | None:
        return next((each for each in (f"{kind}.{name}", name) if each in self.chosen), None)

    def declines(self, kind: TableKind, name: str) -> bool:
        """Has the user asked to leave this field unread?"""
        entry = self.entry(kind, name)
        return entry is not None and not self.chosen[entry]

    def gives_unit(self, table: InputTable, name: str) -> bool:
        """Has the user added a unit to this field's header? That overrules all else."""
        entry = self.entry(table.kind, name)
        if entry is None or name not in table.headers:
            return False
        wanted = fold(self.chosen[entry])
        return wanted != fold(table.headers[name]) and wanted.startswith(fold(table.headers[name]))


@dataclass
class Header:
    """A row read as the header of a table."""

    kind: TableKind
    columns: dict[str, int] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    rivals: dict[str, list[int]] = field(default_factory=dict)  # columns that fit just as well
    entries: set[str] = field(default_factory=set)  # of the user's choice, that applied

    @property
    def lacks(self) -> list[str]:
        covered = self.kind.ends if self.kind.both_ends in self.columns else ()
        has = {*self.columns, *covered}
        return [
            name for name in self.kind.required if has.isdisjoint((name, self.kind[name].unless))
        ]


def read_header(kind: TableKind, row: Sequence[str], choice: ColumnChoice) -> Header:
    """Give each field its column. The surest headers go first, and no column serves twice."""
    header = Header(kind)
    names = list(kind)
    for (rank, order), bids in sorted(_bids(header, row, choice).items()):
        name = names[order]
        free = [bid for bid in bids if rank == _CHOSEN or bid[0] not in header.columns.values()]
        # Beside trains, a weight or an amount need not be the volume.
        too_vague = rank >= _VAGUE and kind[name].unless in header.columns
        if not free or name in header.columns or too_vague:
            continue
        if kind[name].measure == "length":  # of miles and km, the one that needs no conversion
            free.sort(key=lambda bid: units.kilometres(bid[1]) != 1)
        header.columns[name], header.units[name] = free[0]
        header.rivals[name] = [column for column, _ in free[1:]]
    for name, other in kind.stand_ins.items():
        if name not in header.columns and other in header.columns:
            header.columns[name] = header.columns.pop(other)
    _settle_ends(header, choice)
    return header


def _bids(
    header: Header, row: Sequence[str], choice: ColumnChoice
) -> dict[tuple[int, int], list[tuple[int, str]]]:
    """By a rank and a field's position: the columns that may be that field, with their units."""
    kind = header.kind
    bids: dict[tuple[int, int], list[tuple[int, str]]] = defaultdict(list)
    for order, name in enumerate(kind):
        entry = choice.entry(kind, name)
        found = find_column(choice.chosen[entry], row, kind[name].measure) if entry else []
        if entry and (found or not choice.chosen[entry]):
            header.entries.add(entry)
            bids[_CHOSEN, order] = found
            continue
        for column, text in enumerate(row):
            if claim := claims(kind, text).get(name):
                rank, unit = claim
                bids[rank, order].append((column, unit))
    return bids


def _settle_ends(header: Header, choice: ColumnChoice) -> None:
    """A column for each end goes before one for both, unless the user chose that one."""
    kind = header.kind
    if kind.both_ends not in header.columns:
        return
    is_chosen = choice.entry(kind, kind.both_ends) in header.entries
    has_each = all(end in header.columns for end in kind.ends)
    for name in [kind.both_ends] if has_each and not is_chosen else kind.ends:
        header.columns.pop(name, None)


def find_column(wanted: str, row: Sequence[str], measure: str) -> list[tuple[int, str]]:
    """The columns with this header. A unit in brackets after it says what the header does not."""
    bare, _, unit = wanted.removesuffix(")").rpartition("(")
    for text, stated in ((wanted, ""), (bare, unit)):
        found = [column for column, each in enumerate(row) if each and each == text.strip()]
        found = found or [c for c, each in enumerate(row) if each and fold(each) == fold(text)]
        if found:
            return [(column, stated or _unit_of(row[column], measure)) for column in found]
    # The header's own brackets need not be typed.
    found = [c for c, each in enumerate(row) if each and fold(split_unit(each)[0]) == fold(wanted)]
    return [(column, _unit_of(row[column], measure)) for column in found if wanted]


def _unit_of(text: str, measure: str) -> str:
    """The unit in a header that is not known otherwise, such as TARIF_MILES or kt_2030."""
    stem, unit = split_unit(text)
    words = [word for word in re.split(r"[\s_/]+", stem) if not re.fullmatch(r"20[1-9]\d", word)]
    if measure == "cost":
        return unit or _price_among(words)
    for size in range(len(words), 0, -1):  # the longest run of words that is a unit
        for start in range(len(words) - size, -1, -1):
            run = " ".join(words[start : start + size])
            is_last = start + size == len(words)
            if units.is_unit(measure, run) and (is_last or len(run) > 1):
                only_a_period = measure == "flow" and not units.stated_flow(unit).counts
                return units.joined(run, unit) if not unit or only_a_period else unit
    return unit


def _price_among(words: list[str]) -> str:
    """The words from one such as kEUR or cents on. They are checked when they are converted."""
    for start, word in enumerate(words):
        money = price(word) if len(word) > 1 else None
        if money and (money.currency or money.factor != 1):
            per = " ".join(words[start + 1 :]).removeprefix("per ")
            return f"{word}/{per}" if per else word
    return ""


def claims(kind: TableKind, text: str) -> dict[str, tuple[int, str]]:
    """The columns that a header may mean, each with a rank (0 is best) and the unit."""
    if not text or len(text) > _LONGEST:
        return {}
    if text not in kind.claimed:
        stem, unit = split_unit(text)
        word = units.unit_key(stem)
        found = {}
        for name, column in kind.items():
            if word in column.ranks:
                # Among "length" and "length (mi)", the bare name is railflow's own column.
                found[name] = (2 * column.ranks[word] + (text != name), unit)
            elif column.measure in _WITH_UNITS and (claim := _with_unit(column, word, unit)):
                found[name] = (2 * claim[0] + 1, "/".join(filter(None, [unit, claim[1]])))
        kind.claimed[text] = found
    return kind.claimed[text]


def _with_unit(column: Field, word: str, unit: str) -> tuple[int, str] | None:
    """The rank and unit of a header that holds its unit, such as length_km or annual_tons."""
    measure = column.measure
    period = ""
    if measure == "flow" and (prefix := units.PERIOD_PREFIX.match(word)):
        period = prefix[0]
        word = word.removeprefix(period)
    for synonym, rank in column.ranks.items():
        rest = word.removeprefix(synonym)
        if rest != word and (units.is_unit(measure, rest) or not rest):
            return rank, "/".join(filter(None, [rest, period]))
    flow = units.flow(word.removeprefix("max")) if column.counts else None
    if flow and flow.counts in ("train", "pair") and column.counts == "train":
        # Without a period, a "train" is its number, and "trains" on a link may be today's.
        timed = flow.period or period or units.stated_flow(unit).period
        if timed or (column.name == "capacity" and re.search("paths|slots|trassen|sillons", word)):
            return 2, "/".join(filter(None, [word.removeprefix("max"), period]))
        return None
    if column.counts == "t" and (dated := re.fullmatch(r"(.+?)(?:in)?(?:19|20)\d\d", word)):
        claim = _with_unit(column, dated[1], unit)  # as in tons_2025
        return claim and (max(claim[0], 2), "/".join(filter(None, [claim[1], period])))
    flow = units.flow(word) if column.counts == "t" else None
    is_length = measure == "length" and word not in _NO_LENGTHS and units.kilometres(word)
    if is_length or (flow and flow.counts == "t" and not word.isdigit() and word != "k"):
        return 1, "/".join(filter(None, [word, period]))
    return None


def resembles(kind: TableKind, text: str, name: str) -> bool:
    """Might this unused header be meant as the field?"""
    word = key(split_unit(text)[0])
    if len(text) > _LONGEST or claims(kind, text).keys() - {name}:
        return False
    field = kind[name]
    words = [key(each) for each in re.split(r"[\W_]+", text)]
    hints = set(map(key, field.hints.split()))
    if word in hints or (field.measure == "flow" and hints.intersection(words)):
        return True
    if field.version > 1:  # short and common words, which many headers hold
        return bool(difflib.get_close_matches(word, [key(name)], cutoff=0.87)) and word != "train"
    sure = [known for known, rank in field.ranks.items() if rank < 2]
    sure = [known for known in sure if len(known) > 3 or (len(known) > 1 and not known.isascii())]
    if field.measure not in ("length", "flow"):
        return bool(difflib.get_close_matches(word, sure, n=1, cutoff=0.79))
    if any(known in word for known in sure):
        return True
    return any(difflib.get_close_matches(part, sure, n=1, cutoff=0.79) for part in [word, *words])
