"""Units of length and of flow, as they are written in headers."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

from railflow.notation.spelling import key


def _table(entries: dict[str, float]) -> dict[str, float]:
    return {word: value for words, value in entries.items() for word in words.split()}


_KM = _table(
    {
        "km kms kilometer kilometers kilometre kilometres 公里 千米": 1,
        "m meter meters metre metres 米": 0.001,
        "cm": 1e-5,
        "mm": 1e-6,
        "mi mile miles 英里": 1.609344,
        "ft foot feet": 0.0003048,
        "yd yard yards": 0.0009144,
        "ch chain chains": 0.0201168,
    }
)
# For each of these measures: railflow's own unit, and how many of it the other units hold.
RATES = {
    "speed": (
        "km/h",
        _table({"kmh kph kmph kmhr kmperh kmperhour 公里小时": 1, "mph mih": 1.609344, "ms": 3.6}),
    ),
    "duration": (
        "minutes",
        _table({"min mins minute minutes 分钟": 1, "h hr hour hours": 60, "s sec seconds": 1 / 60}),
    ),
    "emission": (
        "g/t-km",
        _table({"gtkm gtonkm gtonnekm gco2tkm gco2etkm gpertkm": 1, "kgtkm kgco2tkm": 1000}),
    ),
}
_SCALES = _table(
    {
        "k kilo thousand thousands 000 000s 1000 103 千": 1e3,
        "万 10000 104 10k": 1e4,
        "million millions mio mn mega 106 百万": 1e6,
        "亿": 1e8,
    }
)
_TONS = _table(
    {
        "t ton tons tonne tonnes tonnen toneladas metricton metrictons metrictonnes 吨": 1,
        "kg 千克 公斤": 0.001,
        "shortton shorttons": 0.90718474,
        "lb lbs": 0.00045359237,
    }
)
_COUNTS = {
    "train": "train zug zuge trene treni 列 列车 列数 path trainpath slot trasse trassen sillon",
    "pair": "trainpair pair pairsoftrain zugpaare 对 对数",
    **{
        word: word
        for word in ("wagon", "car", "carload", "teu", "container", "vehicle", "车", "箱")
    },
    "veh": "veh",
}
_COUNT = {word: name for name, words in _COUNTS.items() for word in words.split()}
_PERIODS = {
    "hour": "hour hourly hr h stunde 小时",
    "day": "day daily d 24h jour dia tag 日 天 日均",
    "week": "week weekly wk woche 周",
    "month": "month monthly 月",
    "year": "year yearly annual annually annum yr y a jahr 年 年度",
}
_PERIOD = {word: period for period, words in _PERIODS.items() for word in words.split()}


def _any(words: Iterable[str]) -> str:
    return "|".join(sorted(words, key=len, reverse=True))


_FLOW = re.compile(
    f"(?:in|单位)?(?P<scale>{_any(_SCALES)})?(?:net)?"
    f"(?:(?P<tons>{_any(_TONS)})|(?:freight|goods|guter)?(?P<count>{_any(_COUNT)})s?)?"
    f"(?:(?P<per>per|p|pro|par|por|每)?(?P<period>{_any(_PERIOD)}))?"
    "(?P<each_way>(?:per|each|and|je|pro)?(?:direction|way|richtung))?"
)
PERIOD_PREFIX = re.compile(_any([word for word in _PERIOD if len(word) > 2 or not word.isascii()]))


@dataclass(frozen=True)
class Flow:
    """The unit of a capacity or a volume: `scale` times `counts` in each `period`."""

    counts: str = ""  # "t", a word such as "train", or "" where the header does not say
    scale: float = 1
    period: str = ""
    each_way: bool = False


def unit_key(text: str) -> str:
    """Like `key`, but Mt is a million tons, whereas MT and mt may be metric tons."""
    text = re.sub(r"(?<![A-Za-z])(Mt(?![a-z])|(?i:mt)(?=(?i:pa|py)\b))", "million t", text)
    return key(text)


def kilometres(unit: str) -> float | None:
    """The km in a unit of length; None for anything else."""
    word = key(unit)
    return _KM.get(word) or _KM.get(re.sub("^(in|单位)", "", word))


def period(text: str) -> str:
    """The plain name of a period, or "" for one that cannot be converted."""
    return _PERIOD.get(re.sub("^(per|每)", "", key(text)), "")


def flow(unit: str) -> Flow | None:
    """Understand a unit of flow; None for anything else.

    >>> flow("万吨/年")
    Flow(counts='t', scale=10000.0, period='year', each_way=False)
    """
    word = unit_key(unit)
    found = _FLOW.fullmatch(word)
    if not found or (word in _PERIOD and word.isascii() and len(word) < 3):  # as in capacity_a
        return None
    scale = _SCALES.get(found["scale"], 1) * _TONS.get(found["tons"], 1)
    counts = _COUNT.get(found["count"]) or ("t" if found["tons"] or found["scale"] else "")
    return Flow(counts, scale, _PERIOD.get(found["period"], ""), bool(found["each_way"]))


def stated_flow(unit: str) -> Flow:
    """Its parts may be in any order, as in "per day/trains". An unknown unit matches itself."""
    parts = unit.split("/")
    if (known := flow(unit)) is None and len(parts) > 1:
        for index, part in enumerate(parts):
            if period(part):
                rest = "/".join(parts[:index] + parts[index + 1 :])
                return replace(stated_flow(rest), period=period(part))
    return known or Flow(key(unit))


def readable(unit: str) -> str:
    """A unit that was cut from a header has lost its spaces.

    >>> readable("pathsperday"), readable("hour"), readable("t/day")
    ('paths per day', 'per hour', 't/day')
    """
    found = _FLOW.fullmatch(unit) if unit.isascii() else None
    if not (found and found["period"]):
        return unit
    amount = unit[: found.start("per" if found["per"] else "period")]
    each_way = " each way" if found["each_way"] else ""
    return f"{amount} per {_PERIOD[found['period']]}{each_way}".strip()


def tons(unit: str) -> float | None:
    """The tons in a unit of weight, such as kg or t/train; None for anything else."""
    found = flow(re.sub(r"(?i)(/|per|每) ?(train|axle|zug|列)$", "", unit))
    return found.scale if found and found.counts == "t" and not found.period else None


def price(unit: str, *, by_km: bool) -> tuple[float, str] | None:
    """The factor to a price of a ton or a train (or its km), and which of them; None for others.

    >>> [price(unit, by_km=True) for unit in ("元/万吨公里", "ct/train-km", "EUR", "EUR/t")]
    [(0.0001, 't'), (0.01, 'train'), (1, ''), None]
    """
    money, *per = re.split(r"/|\bper\b|每", unit.lower(), maxsplit=1)
    factor = 0.01 if re.search(r"\b(cents?|ct|fen)\b|[¢分]", money) else 1
    if not per:
        return factor, ""
    found = re.fullmatch(
        f"(?P<scale>{_any(_SCALES)})?(?:net|n)?(?:(?P<tons>{_any(_TONS)})|train|zug|列)"
        + (f"(?:per)?(?P<length>{_any(_KM)})" if by_km else "(?P<length>)"),
        key(per[0]),
    )
    if not found:
        return None
    size = _SCALES.get(found["scale"], 1) * _TONS.get(found["tons"], 1)
    return factor / size / _KM.get(found["length"], 1), "t" if found["tons"] else "train"


def rate(measure: str, unit: str) -> float | None:
    """The factor from a unit of speed, duration or emission to railflow's; None for others."""
    return RATES[measure][1].get(key(unit))


def is_unit(measure: str, text: str) -> bool:
    if measure in RATES:
        return rate(measure, text) is not None
    if measure == "length":
        return kilometres(text) is not None
    if measure == "weight":
        return tons(text) is not None
    return measure == "flow" and flow(text) is not None
