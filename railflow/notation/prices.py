"""Units of price, such as kEUR/t, pence/tonne-km or 万元/吨."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass

from railflow.notation import units

_CODES = (
    "AED AOA ARS AUD AZN BAM BDT BGN BOB BRL BWP BYN CAD CHF CLP CNY COP CZK DKK DZD EGP ETB EUR "
    "GBP GEL GHS HKD HUF IDR ILS INR IQD IRR JPY KES KGS KRW KZT LKR MAD MDL MKD MMK MNT MXN MYR "
    "MZN NAD NGN NOK NZD PEN PHP PKR PLN RON RSD RUB SAR SEK SGD THB TJS TMT TND TRY TWD TZS UAH "
    "UGX USD UYU UZS VND XAF XOF ZAR ZMW"
)
# The ISO code for each way to write a currency. It is blank for a word that several share.
_CURRENCIES = {code.lower(): code for code in _CODES.split()} | units.word_table(
    {
        "€ euro euros 欧元": "EUR",
        "£ pound pounds": "GBP",
        "us$ usdollar usdollars 美元": "USD",
        "rmb yuan 元 人民币": "CNY",
        "₹": "INR",
        "₽ руб ruble rubles rouble roubles": "RUB",
        "r$ reais": "BRL",
        "zł zloty": "PLN",
        "yen 円": "JPY",
        "$ ¥ dollar dollars rs rupee rupees kr fr franc francs peso pesos rand": "",
        "cost money currency price": "",
    }
)
# For each subunit: its share of the currency, and that currency.
_SUBUNITS = units.word_table(
    {
        "c ct cts cent cents ¢ centime centimes centavo centavos öre øre": (0.01, ""),
        "eurocent eurocents €ct €cent ct€ c€": (0.01, "EUR"),
        "uscent uscents us¢": (0.01, "USD"),
        "p pence penny": (0.01, "GBP"),
        "paise paisa": (0.01, ""),
        "rappen": (0.01, "CHF"),
        "grosz groszy": (0.01, "PLN"),
        "коп kopeck kopecks": (0.01, ""),
        "分 fen": (0.01, "CNY"),
        "角 jiao": (0.1, "CNY"),
    }
)
_MONEY_SCALES = units.SCALES | {"m": 1e6}
_GERMAN_THOUSANDS = {"teur": "keur", "t€": "k€", "tchf": "kchf"}
_SCALE = units.any_of(_MONEY_SCALES)
_HOURS = units.word_table({"h hr hour hours 小时 时": 1, "min minute": 1 / 60, "d day 日 天": 24})
# What a price is for besides the freight, and how many km or hours each word of that is.
_BY: dict[str, Mapping[str, float]] = {"km": units.KM, "hour": _HOURS, "": {"": 1}}


@dataclass(frozen=True)
class Price:
    """A unit of price. `factor` turns it into whole money for a ton or a train (and km or hour)."""

    factor: float
    per: str = ""  # "t", "train", or "" where the unit names only the money
    currency: str = ""  # the ISO code, where the unit tells it


def currency_code(text: str) -> str:
    """The ISO code of a currency; "" where the text leaves it open."""
    return _CURRENCIES.get(_money_key(text), "")


def price(unit: str, by: str = "", own_currency: str = "") -> Price | None:
    """Understand all of a unit of price, or give None.

    `by` is "km" or "hour" for the price of a ton-km or a ton-hour. `own_currency` is a further
    word for money.

    >>> price("kEUR/t"), price("pence/tonne-km", by="km"), price("EUR/t", by="km")
    (Price(factor=1000.0, per='t', currency='EUR'), Price(factor=0.01, per='t', currency='GBP'), \
None)
    """
    money_text, *rest = re.split(r"(?i)/|\b(?:per|pro|je|par|por)\b|每", unit, maxsplit=1)
    money = _money(money_text, own_currency)
    if money is None or not rest:
        return money
    extents = _BY[by]
    found = re.fullmatch(
        f"(?P<scale>{units.any_of(units.SCALES)})?(?:net|n)?"
        f"(?:(?P<tons>{units.any_of(units.TONS)})|train|zug|列)"
        f"(?:per|and)?(?P<extent>{units.any_of(extents)})",
        units.unit_key(rest[0]),
    )
    if not found or "%" in unit:
        return None
    freight = units.SCALES.get(found["scale"], 1) * units.TONS.get(found["tons"], 1)
    factor = money.factor / freight / extents[found["extent"]]
    return Price(factor, "t" if found["tons"] else "train", money.currency)


def _money(text: str, own_currency: str) -> Price | None:
    """A currency or its subunit, with a scale before or after it."""
    word = _money_key(text)
    word = _GERMAN_THOUSANDS.get(word, word)
    currencies = {"": "", _money_key(own_currency): ""} | _CURRENCIES
    coins = {name: (1.0, code) for name, code in currencies.items()} | _SUBUNITS
    if word in coins:
        return Price(coins[word][0], currency=coins[word][1])
    coin = f"(?P<coin>{units.any_of(coins)})"
    scale = f"(?P<scale>{_SCALE})s?"
    found = re.fullmatch(f"{scale}(?:of)?{coin}", word) or re.fullmatch(f"{coin}{scale}", word)
    if not found or word == "m":
        return None
    share, code = coins[found["coin"]]
    return Price(share * _MONEY_SCALES[found["scale"]], currency=code)


def _money_key(text: str) -> str:
    """Like `key`, but with the signs of currencies, and without a year or a leading "in"."""
    text = unicodedata.normalize("NFKC", text).casefold()
    text = re.sub(r"^\s*in\b|\b(19|20)(?!00)\d\d\b", "", text)
    return re.sub(r"[\s_.,'’^*×-]+", "", text)
