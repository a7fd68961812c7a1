"""The amount of a cut, a gain or a new line: a bare figure, a share, or a figure with its unit."""

import math

from railflow.errors import InputError
from railflow.model.network import Network
from railflow.model.notice import Notice
from railflow.model.remedy import Remedy
from railflow.model.settings import DAYS, Settings
from railflow.notation import units
from railflow.notation.numbers import number_and_unit, single_number
from railflow.wording import figure

# A figure is in the network's capacity unit and period. A text is "35%" or "15 trains/day".
Amount = float | str
_WORDS = {"t": "t", "train": "trains", "pair": "train pairs", "": ""}
_FORMS = (
    'Give tons or trains, as the capacities are counted; or "15 trains/day"; or a share, as 35%.'
)


def read_amount(key: str, value: object) -> Amount:
    """An amount in the form that events keep.

    >>> [read_amount("cut", each) for each in ("200,000", "12,5 %", "20 kt a year")]
    [200000.0, '12.5%', '20000 t/year']
    """
    bare, unit = number_and_unit(str(value).strip())
    number = single_number(value if not unit else bare, "," if unit == "%" and "," in bare else ".")
    if not 0 <= number < math.inf:
        fault = "negative" if number < 0 else "not a number"
        raise InputError(f"{key} {value!r} is {fault}. {_FORMS}", code="bad-amount")
    if not unit:
        return number
    if unit == "%":
        return f"{number:.12g}%"
    flow = units.stated_flow(unit)
    if flow.counts not in _WORDS or units.unit_key(unit) in units.SCALES:
        raise InputError(
            f"{key} {value!r} is in {unit}, which is not understood. {_FORMS}", code="unknown-unit"
        )
    words = "/".join(filter(None, [_WORDS[flow.counts], flow.period]))
    if not flow.counts:
        words = f"per {flow.period}" if flow.period else ""
    each_way = " each way" if flow.each_way else ""
    return f"{number * flow.scale:.14g} {words}{each_way}"


def share_in(amount: Amount | None) -> float | None:
    """The per cent of an amount that is a share; None for any other."""
    if isinstance(amount, str) and amount.endswith("%"):
        return float(amount.removesuffix("%"))
    return None


def stated_unit(amount: Amount) -> tuple[float, units.Flow]:
    """The figure of an amount that is no share, and the unit that it names, if any."""
    if not isinstance(amount, str):
        return amount, units.Flow()
    number, _, unit = amount.partition(" ")
    return float(number), units.stated_flow(unit)


def in_capacity_unit(key: str, amount: Amount, settings: Settings) -> float:
    """An amount that is no share, in tons or trains for one period of the network."""
    number, flow = stated_unit(amount)
    fitting = ("train", "pair") if settings.capacity_unit == "trains" else ("t",)
    is_convertible = flow.period in ("", settings.period) or settings.period in ("", *DAYS)
    if flow.counts not in ("", *fitting) or not is_convertible:
        unit = " a ".join(filter(None, [settings.capacity_unit, settings.period]))
        raise InputError(
            f"{key} {amount!r} is not in {unit}, as the network's capacities are",
            code="unit-clash",
            remedy=Remedy("Convert it, or give a share."),
        )
    if flow.period and settings.period and flow.period != settings.period:
        return float(f"{number * DAYS[settings.period] / DAYS[flow.period]:.14g}")
    return number


def counts_both_ways(amount: Amount) -> bool:
    """Is it for each direction, and so twice as much where both draw on one capacity?"""
    flow = stated_unit(amount)[1]
    return flow.each_way or flow.counts == "pair"


def doubts_about_unit(key: str, amount: Amount, network: Network) -> list[Notice]:
    """Warnings where the user may have meant an amount in another unit than it is read in."""
    if share_in(amount) is not None:
        return []
    settings = network.settings
    number, flow = stated_unit(amount)
    if flow.period and not settings.period:
        text = f"the {key} is per {flow.period}, and so the network's capacities are taken to be"
        remedy = Remedy(f'If they are, add period = "{flow.period}" to its settings.')
        return [Notice(text, warning=True, code="amount-period", remedy=remedy)]
    given = _unit_of_capacities(network)
    other_period = not flow.period and given.period not in ("", settings.period)
    # Beside capacities in kt, an amount that is too large for kt can only be tons.
    in_thousands = network.link_table["capacity"].replace(math.inf, 0).max() / given.scale
    other_scale = not flow.counts and given.scale > 1 and number <= in_thousands
    if not number or not (other_period or other_scale):
        return []
    word = "trains" if settings.capacity_unit == "trains" else "t"
    meant = f"{number * given.scale if other_scale else number:.12g} {word}"
    meant += f"/{given.period}" if given.period else ""
    how = f"per {given.period}" if other_period else f"in units of {figure(given.scale)} t"
    return [
        Notice(
            f"the {key} is read as {amount_text(number, unit_and_period(settings))}, although the "
            f"capacities were given {how}",
            warning=True,
            code="amount-period" if other_period else "amount-scale",
            remedy=Remedy(f'If you mean that, write "{meant}".'),
        )
    ]


def _unit_of_capacities(network: Network) -> units.Flow:
    """As their header stated it, before they were converted."""
    stated = (use.unit for use in network.columns_read if use.field == "capacity")
    return units.stated_flow(next(stated, ""))


def unit_and_period(settings: Settings) -> str:
    """The `unit` under which `amount_text` and `Event.describe` also name the period."""
    return "/".join(filter(None, [settings.capacity_unit, settings.period]))


def amount_text(amount: Amount | None, unit: str = "tons") -> str:
    """Write an amount. A bare one is in `unit`: "tons" or "trains", perhaps with "/day".

    >>> amount_text(200_000), amount_text(1, "trains/day"), amount_text("35%", "trains")
    ('200,000 t', '1 train a day', '35%')
    """
    if share_in(amount) is not None:
        return str(amount)
    counts, _, period = unit.partition("/")
    word = "t" if counts == "tons" else "trains"
    each_way = ""
    if isinstance(amount, str):
        amount, flow = stated_unit(amount)
        word = _WORDS[flow.counts] or word
        period = flow.period or period
        each_way = " each way" if flow.each_way else ""
    if amount == 1:
        word = word.removesuffix("s")
    per = f" {'an' if period == 'hour' else 'a'} {period}" if period else ""
    return f"{figure(amount)} {word}{per}{each_way}"
