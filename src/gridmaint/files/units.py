"""The ways to write a currency, in lower case."""

import re

_DOLLARS = "usd cad aud nzd sgd hkd mxn clp cop ars brl"
_CODES = (
    f"{_DOLLARS} eur gbp jpy cny inr chf sek nok dkk isk pln czk huf ron zar krw rub try uah ils thb "
    "aed bdt bgn egp idr kes kzt myr ngn php pkr rsd sar twd vnd"
)
_SIGNS = {
    "$": _DOLLARS, "us$": "usd", "a$": "aud", "au$": "aud", "c$": "cad", "ca$": "cad", "nz$": "nzd",
    "s$": "sgd", "hk$": "hkd", "r$": "brl", "€": "eur", "euro": "eur", "euros": "eur", "£": "gbp",
    "¥": "jpy cny", "円": "jpy", "元": "cny", "rmb": "cny", "₹": "inr", "rs": "inr", "rs.": "inr", "₩": "krw",
    "₽": "rub", "₺": "try", "₴": "uah", "₪": "ils", "฿": "thb", "kr": "sek nok dkk isk",
    "kr.": "sek nok dkk isk", "fr.": "chf", "zł": "pln", "kč": "czk", "lei": "ron", "ft": "huf", "tl": "try",
    "r": "zar", "rp": "idr", "rm": "myr", "nt$": "twd", "₫": "vnd", "₱": "php", "₦": "ngn", "₸": "kzt",
    "лв": "bgn", "руб": "rub", "руб.": "rub", "грн": "uah",
}  # fmt: skip
# The ISO codes that each way to write a currency may stand for.
CURRENCIES = {code: frozenset({code}) for code in _CODES.split()} | {
    sign: frozenset(codes.split()) for sign, codes in _SIGNS.items()
}
MONEY = frozenset(CURRENCIES)

_SCALE = (
    r"k|m|t|mm|mn|bn|mio\.?|mill?\.?|tsd\.?|thousands?|millions?|lakhs?|crores?|'?000s?|x ?1[,. ]?000|万|千"
)
_ANY_MONEY = "|".join(map(re.escape, MONEY))
SCALED_MONEY = re.compile(rf"(?:{_SCALE}) ?(?P<after>{_ANY_MONEY})?|(?P<before>{_ANY_MONEY}) ?(?:{_SCALE})")


def currency_in(unit: str) -> str:
    """The currency of `eur`, and also of `k€` or `$ million`; else nothing."""
    scaled = SCALED_MONEY.fullmatch(unit)
    return unit if unit in MONEY else (scaled["before"] or scaled["after"] or "") if scaled else ""


def same_currency(one: str, other: str) -> bool:
    """Whether two ways to write a currency, such as `€` and `EUR`, may mean the same, at the same scale."""
    one, other = one.lower(), other.lower()
    return not CURRENCIES.get(one, frozenset({one})).isdisjoint(CURRENCIES.get(other, {other}))


def as_written(unit: str, text: str) -> str:
    """A unit in the case that it has in this text."""
    found = re.findall(re.escape(unit), text, re.IGNORECASE)
    return found[-1] if found else unit
