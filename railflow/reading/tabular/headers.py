"""Which column holds which field, and in what unit."""

import difflib
import re
import unicodedata
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from railflow.errors import InputError, suggest
from railflow.notation import units
from railflow.notation.spelling import fold, key
from railflow.reading.tabular.table import Field, TableKind

_BRACKETS = re.compile(r"[(\[{【]([^()\[\]{}【】]*)[)\]}】]")
_REMARK = re.compile(r"(19|20)\d\d|net|max|approx|optional|required|")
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
                    raise InputError(f"there is no field {typed!r} to map a column to. {remedy}")
                chosen = {old: text for old, text in chosen.items() if known.get(old) != name}
                chosen[name] = str(header).strip()
        return cls(chosen)

    def entry(self, kind: TableKind, name: str) -> str | None:
        return next((each for each in (f"{kind}.{name}", name) if each in self.chosen), None)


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
    header = Header(kind)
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
                bids[claim[0], order].append((column, claim[1]))
    ends, both = kind.ends, kind.both_ends
    for (rank, order), found in sorted(bids.items()):
        name = list(kind)[order]
        free = [bid for bid in found if rank == _CHOSEN or bid[0] not in header.columns.values()]
        # Beside trains, a weight or an amount need not be the volume.
        too_vague = rank >= _VAGUE and kind[name].unless in header.columns
        if free and name not in header.columns and not too_vague:
            if kind[name].measure == "length":  # of miles and km, the one that needs no conversion
                free.sort(key=lambda bid: units.kilometres(bid[1]) != 1)
            header.columns[name], header.units[name] = free[0]
            header.rivals[name] = [column for column, _ in free[1:]]
    for name, other in kind.stand_ins.items():
        if name not in header.columns and other in header.columns:
            header.columns[name] = header.columns.pop(other)
    if both in header.columns:
        plain = set(ends) <= set(header.columns) and choice.entry(kind, both) not in header.entries
        for name in [both] if plain else ends:
            header.columns.pop(name, None)
    return header


def find_column(wanted: str, row: Sequence[str], measure: str) -> list[tuple[int, str]]:
    """The columns with this header. A unit in brackets after it says what the header does not."""
    bare, _, unit = wanted.removesuffix(")").rpartition("(")
    for text, stated in ((wanted, ""), (bare, unit)):
        found = [column for column, each in enumerate(row) if each and each == text.strip()]
        found = found or [c for c, each in enumerate(row) if each and fold(each) == fold(text)]
        if found:
            return [(column, stated or _unit_of(row[column], measure)) for column in found]
    return []


def _unit_of(text: str, measure: str) -> str:
    """The unit in a header that is not known otherwise, such as TARIF_MILES."""
    stem, unit = split_unit(text)
    words = re.split(r"[\s_/]+", stem)
    tails = (" ".join(words[start:]) for start in range(len(words)))
    return unit or next((tail for tail in tails if units.is_unit(measure, tail)), "")


def split_unit(text: str) -> tuple[str, str]:
    """A header without its brackets, and the unit that they hold."""
    text = unicodedata.normalize("NFKC", text)
    notes = [note.strip() for note in _BRACKETS.findall(text) if not _REMARK.fullmatch(key(note))]
    return _BRACKETS.sub(" ", text).strip(), " ".join(notes)


def claims(kind: TableKind, text: str) -> dict[str, tuple[int, str]]:
    """The columns that a header may mean, each with a rank (0 is best) and the unit."""
    if not text or len(text) > _LONGEST:
        return {}
    if text not in kind.claimed:
        stem, unit = split_unit(text)
        word, found = units.unit_key(stem), {}
        for name, column in kind.items():
            if word in column.ranks:
                # Among "length" and "length (mi)", the bare name is railflow's own column.
                found[name] = (2 * column.ranks[word] + (text != name), unit)
            elif column.measure in _WITH_UNITS and (claim := _with_unit(column, word, unit)):
                found[name] = (2 * claim[0] + 1, "/".join(filter(None, [unit, claim[1]])))
        kind.claimed[text] = found
    return kind.claimed[text]


def _with_unit(column: Field, word: str, unit: str) -> tuple[int, str] | None:
    """Read length_km, annual_tons and miles."""
    measure, period = column.measure, ""
    if measure == "flow" and (prefix := units.PERIOD_PREFIX.match(word)):
        word, period = word[prefix.end() :], prefix[0]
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
    hints, words = set(map(key, kind[name].hints.split())), map(key, re.split(r"[\W_]+", text))
    if word in hints or (kind[name].measure == "flow" and hints.intersection(words)):
        return True
    if kind[name].version > 1:  # short and common words, which many headers hold
        return bool(difflib.get_close_matches(word, [key(name)], cutoff=0.87)) and word != "train"
    close = [known for known, rank in kind[name].ranks.items() if rank < 2]
    close = [known for known in close if len(known) > 3 or (len(known) > 1 and not known.isascii())]
    parts = [word, *map(key, re.split(r"[\W_]+", text))]
    if kind[name].measure in ("length", "flow") and any(known in word for known in close):
        return True
    parts = parts if kind[name].measure in ("length", "flow") else parts[:1]
    return any(difflib.get_close_matches(part, close, n=1, cutoff=0.79) for part in parts)
