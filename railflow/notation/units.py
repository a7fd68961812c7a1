"""Units of length, weight and flow, as people write them. Each is understood in full, or not."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TypeVar

from railflow.notation.spelling import key

T = TypeVar("T")


def word_table(entries: dict[str, T]) -> dict[str, T]:
    """A value for each word, from a value for each group of words."""
    return {word: value for words, value in entries.items() for word in words.split()}


def any_of(words: Iterable[str]) -> str:
    """A pattern for these words, which tries the longest first."""
    return "|".join(map(re.escape, sorted(words, key=len, reverse=True)))


KM: dict[str, float] = word_table(
    {
        "km kms kilometer kilometers kilometre kilometres 公里 千米 км": 1,
        "m meter meters metre metres 米 м": 0.001,
        "cm": 1e-5,
        "mm": 1e-6,
        "mi mile miles 英里": 1.609344,
        "ft foot feet": 0.0003048,
        "yd yard yards": 0.0009144,
        "ch chain chains": 0.0201168,
    }
)
# These are matched without their punctuation, so 10^3 is "103".
SCALES: dict[str, float] = word_table(
    {
        "k kilo thousand thousands ths tsd tausend 000 000s 1000 x1000 103 千 тыс": 1e3,
        "万 10000 104 10k": 1e4,
        "lakh": 1e5,
        "million millions mio mn mln mega 106 1000000 百万 млн": 1e6,
        "crore": 1e7,
        "亿": 1e8,
        "billion bn": 1e9,
    }
)
TONS: dict[str, float] = word_table(
    {
        "t ton tons tonne tonnes tonnen toneladas metricton metrictons metrictonnes 吨 т тонн": 1,
        "kg 千克 公斤": 0.001,
        "shortton shorttons": 0.90718474,
        "longton longtons": 1.0160469088,
        "lb lbs": 0.00045359237,
    }
)
# For each of these measures: railflow's own unit, and how many of it the other units hold.
RATES: dict[str, tuple[str, dict[str, float]]] = {
    "speed": (
        "km/h",
        word_table(
            {"kmh kph kmph kmhr kmperh kmperhour 公里小时": 1, "mph mih": 1.609344, "ms": 3.6}
        ),
    ),
    "duration": (
        "minutes",
        word_table(
            {"min mins minute minutes 分钟": 1, "h hr hour hours": 60, "s sec seconds": 1 / 60}
        ),
    ),
    "emission": (
        "g/t-km",
        word_table({"gtkm gtonkm gtonnekm gco2tkm gco2etkm gpertkm": 1, "kgtkm kgco2tkm": 1000}),
    ),
}
_COUNTS = word_table(
    {
        "train zug zuge tren trene treni 列 列车 列数 path trainpath slot": "train",
        "trasse trassen sillon": "train",
        "trainpair pair pairsoftrain zugpaare 对 对数": "pair",
    }
) | {
    word: word
    for word in ("wagon", "car", "carload", "teu", "container", "vehicle", "veh", "车", "箱")
}
_PERIODS = word_table(
    {
        "hour hourly hr h stunde 小时": "hour",
        "day daily d 24h jour dia tag giorno 日 天 日均 сутки": "day",
        "week weekly wk woche semaine semana 周": "week",
        "month monthly monat mois 月": "month",
        "year yearly annual annually annum yr y a jahr an ano 年 年度 год": "year",
    }
)
_FLOW = re.compile(
    f"(?:in|单位)?(?P<scale>{any_of(SCALES)})?(?:of)?(?:net)?"
    f"(?:(?P<tons>{any_of(TONS)})|(?:freight|goods|guter)?(?P<count>{any_of(_COUNTS)})s?)?"
    f"(?:(?P<per>per|p|pro|par|por|a(?=day|week|month|year)|每)?(?P<period>{any_of(_PERIODS)}))?"
    "(?P<each_way>(?:per|each|and|je|pro)?(?:direction|way|richtung))?"
)
PERIOD_PREFIX = re.compile(any_of(word for word in _PERIODS if len(word) > 2 or not word.isascii()))
_SIGNS = re.compile("[%‰$€£¥¢]")  # `key` would drop these, and they change what a unit means
_BRACKETS = re.compile(r"[(\[{【]([^()\[\]{}【】]*)[)\]}】]")
_REMARK = re.compile(r"(19|20)\d\d|net|max|approx|optional|required|")
_TRAILING_UNIT = re.compile(r"(.+)_(t|tons|tonnes|kg|lbs?|m|cm|mm|ft|feet|metres|meters)")


@dataclass(frozen=True)
class Flow:
    """The unit of a capacity or a volume: `scale` times `counts` in each `period`."""

    counts: str = ""  # "t", a word such as "train", or "" where the unit does not say
    scale: float = 1
    period: str = ""
    each_way: bool = False
    understood: bool = True  # if not, `counts` holds the words that were not


def split_unit(header: str) -> tuple[str, str]:
    """A header without its brackets, and the unit that they hold.

    >>> split_unit("Volume (2025) [kt]"), split_unit("Reserved (%)")
    (('Volume', 'kt'), ('Reserved', '%'))
    """
    header = unicodedata.normalize("NFKC", header)
    notes = [note.strip() for note in _BRACKETS.findall(header)]
    stated = [note for note in notes if _SIGNS.search(note) or not _REMARK.fullmatch(key(note))]
    return _BRACKETS.sub(" ", header).strip(), " ".join(stated)


def name_and_unit(header: str) -> tuple[str, str]:
    """The header of a limit or its figure as a name, and its unit.

    >>> name_and_unit("Max axle load (t)"), name_and_unit("TrainLength_m")
    (('max_axle_load', 't'), ('train_length', 'm'))
    """
    stem, unit = split_unit(header)
    words = re.findall(r"[^\W_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", stem).lower())
    name = re.sub("^maximum_", "max_", "_".join(words))
    found = None if unit else _TRAILING_UNIT.fullmatch(name)
    return (found[1], found[2]) if found and found[1] != "max" else (name, unit)


def joined(unit: str, other: str) -> str:
    """One unit from two places that may each state a part of it, such as "kt" and "per year"."""
    parts = {key(part) or part: part for text in (unit, other) for part in text.split("/") if part}
    return "/".join(parts.values()) if unit and other else unit or other


def unit_key(text: str) -> str:
    """Like `key`, but Mt is a million tons, whereas MT and mt may be metric tons."""
    text = re.sub(r"(?<![A-Za-z])(Mt(?![a-z])|(?i:mt)(?=(?i:pa|py)\b))", "million t", text)
    return key(text)


def kilometres(unit: str) -> float | None:
    """The km in a unit of length; None for anything else."""
    if _SIGNS.search(unit):
        return None
    word = key(unit)
    return KM.get(word) or KM.get(re.sub("^(in|单位|route|line|tariff?)", "", word))


def period(text: str) -> str:
    """The plain name of a period, or "" for one that cannot be converted."""
    return _PERIODS.get(re.sub("^(per|每)", "", key(text)), "")


def flow(unit: str) -> Flow | None:
    """Understand a unit of flow; None for anything else.

    >>> flow("万吨/年")
    Flow(counts='t', scale=10000.0, period='year', each_way=False, understood=True)
    """
    word = unit_key(unit)
    found = _FLOW.fullmatch(word)
    is_a_letter = word.isascii() and len(word) < 3 and word in _PERIODS
    if not found or is_a_letter or _SIGNS.search(unit):  # capacity_a is not for a year
        return None
    scale = SCALES.get(found["scale"], 1) * TONS.get(found["tons"], 1)
    counts = _COUNTS.get(found["count"]) or ("t" if found["tons"] or found["scale"] else "")
    return Flow(counts, scale, _PERIODS.get(found["period"], ""), bool(found["each_way"]))


def stated_flow(unit: str) -> Flow:
    """Like `flow`, with its parts in any order, as in "per day/trains"."""
    if known := flow(unit):
        return known
    parts = unit.split("/")
    for index, part in enumerate(parts):
        if len(parts) > 1 and period(part):
            rest = stated_flow("/".join(parts[:index] + parts[index + 1 :]))
            if rest.period in ("", period(part)):
                return replace(rest, period=period(part))
    return Flow(key(unit) or unit, understood=False)


def without_period(unit: Flow) -> str:
    """The words for what a known unit counts, which `flow` reads back.

    >>> without_period(stated_flow("kt/year"))
    'k t'
    """
    if unit.counts != "t":
        return f"{_word_for(unit.scale, SCALES)} {unit.counts}".strip()
    pairs = ((scale, weight) for scale in ("", *SCALES) for weight in TONS)
    fitting = (pair for pair in pairs if SCALES.get(pair[0], 1) * TONS[pair[1]] == unit.scale)
    return " ".join(next(fitting)).strip()


def _word_for(value: float, words: dict[str, float]) -> str:
    return next((word for word in words if words[word] == value), "")


def readable(unit: str) -> str:
    """A unit that was cut from a header has lost its spaces.

    >>> readable("trainpathsperday"), readable("hour"), readable("t/day")
    ('train paths per day', 'per hour', 't/day')
    """
    found = _FLOW.fullmatch(unit) if unit.isascii() else None
    if not (found and found["period"]):
        return unit
    amount = unit[: found.start("per" if found["per"] else "period")]
    amount = re.sub("(freight|train)(?=path|train|pair)", r"\1 ", amount)
    each_way = " each way" if found["each_way"] else ""
    return f"{amount} per {_PERIODS[found['period']]}{each_way}".strip()


def tons(unit: str) -> float | None:
    """The tons in a unit of weight, such as kg or t/train; None for anything else."""
    found = flow(re.sub(r"(?i)(/|per|每) ?(train|axle|zug|列)$", "", unit))
    is_weight = found and found.counts == "t" and not (found.period or found.each_way)
    return found.scale if found and is_weight else None


def size_in_metres_or_tons(unit: str) -> tuple[float, str]:
    """The factor to metres or tons, and which. A unit that is neither stays as it is."""
    if km := kilometres(unit):
        return 1000 * km, "m"
    if weight := tons(unit):
        return weight, "t"
    return 1, key(unit) or unit


def rate(measure: str, unit: str) -> float | None:
    """The factor from a unit of speed, duration or emission to railflow's; None for others."""
    return RATES[measure][1].get(key(unit))


def is_unit(measure: str, text: str) -> bool:
    """Is this text a unit of length, weight, flow or one of the `RATES`, as `measure` says?"""
    if measure in RATES:
        return rate(measure, text) is not None
    if measure == "length":
        return kilometres(text) is not None
    if measure == "weight":
        return tons(text) is not None
    return measure == "flow" and flow(text) is not None
