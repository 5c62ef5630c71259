"""The unit of measure that a header or a cell states, wherever in it the unit stands."""

import math
import re
import unicodedata
from collections.abc import Collection, Mapping
from functools import lru_cache
from typing import NamedTuple

from gridmaint.base.arrays import Floats
from gridmaint.files.units import MONEY, SCALED_MONEY

Into = Mapping[str, float | Floats]
"""For each quantity that a column may hold, the size of the wanted unit in it: one figure, or one a row."""

UNKNOWN = "unknown"
BASE_UNITS = {"power": "MW", "time": "hours", "years": "years", "length": "km", "rate": "events a year"}


class UnitOfMeasure(NamedTuple):
    written: str
    quantity: str  # a key of `_SIZES`, `money`, `rate`, `unknown`, or a ratio such as `rate per length`
    size: float  # in the quantity's base unit; a rate's is one a year


# Times and days are both in hours, but a crew's day has no one length.
_SIZES: dict[str, dict[str, float]] = {
    "power": {"w va": 1e-6, "kw kva": 1e-3, "mw mva mwe mwel mwac amw": 1, "gw gva": 1e3, "tw": 1e6},
    "energy": {"wh": 1e-6, "kwh": 1e-3, "mwh": 1, "gwh": 1e3, "twh": 1e6, "gj": 1 / 3.6, "tj": 1e3 / 3.6},
    "fuel": {"mj btu mmbtu kcal gcal therms toe ktoe mtoe": 1},
    "reactive power": {"kvar": 1e-3, "mvar mvarh": 1},
    "current": {"amp amps ampere amperes ampère ampères": 1e-3, "ka kiloamps kiloamperes": 1},
    "voltage": {"kv": 1},
    "share": {"% percent percentage pct prozent": 0.01, "‰": 1e-3, "ppm": 1e-6},
    "per unit": {"pu": 1},
    "time": {"s sec secs second seconds": 1 / 3600, "min mins minute minutes minuten": 1 / 60,
             "h hr hrs hour hours std stunden heures horas": 1},
    "days": {"d day days tage jours días dias": 24, "wk wks week weeks wochen": 168, "fortnight": 336},
    "working days": {"workdays shifts": 1},
    "years": {"mo month months monate": 1 / 12, "quarter quarters": 0.25, "decade decades": 10,
              "a y yr yrs year years annum jahr jahre an ans años": 1, "century": 100},
    "length": {"m metres meters": 1e-3, "km kilometre kilometres kilometer kilometers": 1,
               "mi mile miles": 1.609344, "feet": 3.048e-4},
}  # fmt: skip
_UNITS = {
    word: (quantity, float(size))
    for quantity, sizes in _SIZES.items()
    for words, size in sizes.items()
    for word in words.split()
}
_HOURS_IN = {"time": 1, "days": 1, "years": 8760}
_EVERYDAY = {*_HOURS_IN, "working days", "length"}  # words of these may be there for another reason
_SHORT = re.compile(r"[a-z]|an|mi|mo|va|ka|std|sec|second|min")  # or these, unless they end the header
_COUNTED = re.compile(
    r"(unit|asset|item|component|circuit|ckt|line|cable|transformer|branch|bus|area|zone|element|outage|"
    r"failure|fault|event|occurrence|repair|job|action|interval|period|and|of|[-·*x(])(e?s)?"
)
_SCALES = {"hundred": 1e2, "thousand": 1e3, "000": 1e3, "tsd": 1e3, "万": 1e4, "million": 1e6, "mio": 1e6}
_RESPELT = (
    (r"(?<=[a-z]{2})(?=[A-Z])|_", " "),
    (r"(?i)\b(?:([kmgt])(?:ilo|ega|iga|era))?[- ]?watts?(?:[- ]?(h)(?:ours?|rs?)?)?\b", r" \1W\2"),
    (r"(?i)\b([kmgt]w)(?:[-·*.]?h(?:ours?|rs?)|[-·*. ]h)\b", r"\1h"),
    (r"(?i)\b([kmg]) (wh?|va)\b", r"\1\2"),
    (r"(?i)per[- ]cent\b", "%"),
    (r"(?i)\bp\. ?u\b\.?|per[- ]unit(?=\s*[)\]])", "pu"),
    (r"(?i)\bp\.a\b\.?", "per year"),
    (r"(?i)half[- ]hour", "30 min"),
    (r"(?i)quarter[- ]hour", "15 min"),
    (r"(?i)\b(?:work(?:ing)?|business|man|person|crew)[- ]?days?", "workdays"),
    (r"(?i)((?:\bi ?max|current|ampacity).*) a$", r"\1 (A)"),
    (r"(?<=\d)[,' ](?=000)", ""),
)
_BRACKETS = re.compile(r"[(\[{]((?:[^()\[\]{}]|\([^()]*\))*)[)\]}]")
_TOKEN = re.compile(r"\d+(?:\.\d+)?(?:e\d|\^\d)?|万|[^\W\d]+|\S")


def unit_in(header: str, wanted: Collection[str] = ()) -> UnitOfMeasure | None:
    """The unit of a column that should hold one of the `wanted` quantities. Brackets speak first."""
    return _unit_in(header, frozenset(wanted))


@lru_cache(maxsize=4096)
def is_unit(text: str) -> bool:
    """Whether a text is a unit and nothing else."""
    words = _TOKEN.findall(_respelt(text).lower())
    fillers = all(
        word in {*_SCALES, *_UNITS, *MONEY, "/", "per", ")", "."} or _COUNTED.fullmatch(word)
        or (word[0].isdigit() and at and len(words) > 2) or words[: at + 2] == ["1", "/"]
        for at, word in enumerate(words)
    )  # fmt: skip
    fillers = fillers and not (words and words[0] != "x" and _COUNTED.fullmatch(words[0]))  # `Bus 11 MW`
    unit = unit_in(f"({text})", ["money", "rate"])
    return bool(SCALED_MONEY.fullmatch(text.lower())) or (
        unit is not None and unit.quantity != UNKNOWN and (fillers or text.lower() in MONEY)
    )


def split_unit(header: str) -> tuple[str, str]:
    """`North (MW)` as `North` and `mw`. Outside brackets only a known unit counts, as in `cost_eur`."""
    if parts := re.fullmatch(r"(.*?)\s*[(\[](?:in )?([^(\[]*)[)\]]", header, re.DOTALL):
        return parts[1], parts[2].strip().lower()
    parts = re.fullmatch(r"(.+?)(?:[\s_,/]+in)?[\s_,/]+([^\s_,/]+)", header, re.DOTALL)
    if parts and is_unit(parts[2]) and not re.fullmatch(r"[a-zA-Z]|\d+", parts[2]):  # `Zone A` is in no unit
        return parts[1], parts[2].lower()
    return header, ""


def _respelt(text: str) -> str:
    text = unicodedata.normalize("NFKC", text)
    for pattern, instead in _RESPELT:
        text = re.sub(pattern, instead, text)
    return text


@lru_cache(maxsize=4096)
def _unit_in(header: str, wanted: frozenset[str]) -> UnitOfMeasure | None:
    text = _respelt(header)
    if "rate" in wanted:
        text = re.sub(r"(?i)\b(dai|week|month|quarter)ly\b", r"per \1 ", text).replace("per dai ", "per day ")
        text = re.sub(r"(?i)\b(?:in|over) (?:the )?(?:last |past )?(?=\d+ years)", "per ", text)
    brackets = [re.sub("^in ", "", part.strip()) for part in _BRACKETS.findall(text) if part.strip()]
    parts = [_read(part, wanted, bracketed=True) for part in reversed(brackets)]
    parts.append(_read(_BRACKETS.sub(" ", text), wanted, bracketed=False))
    top = next((top for top, _, _ in parts if top), None)
    per = {kind: unit for _, below, _ in reversed(parts) for kind, unit in below.items()}
    scale = math.prod(scale for _, _, scale in parts)
    if UNKNOWN in per or not (top or per):
        said = per[UNKNOWN].written if UNKNOWN in per else brackets[-1] if brackets else ""
        return UnitOfMeasure(said, UNKNOWN, 1) if said else None
    written, quantity, size = top or UnitOfMeasure("", "", 1)
    written = " ".join([f"{scale:,.0f}" * (scale != 1), written, *(unit.written for unit in per.values())])
    size *= scale / math.prod(unit.size for unit in per.values())
    if "time" in per and quantity == "energy":
        quantity = "power"
    elif "time" in per and quantity in ("", "share"):
        quantity, size = "rate", size * _HOURS_IN["years"]
    elif "time" in per:
        quantity += " per time"
    if "length" in per:
        quantity = f"{quantity or 'rate'} per length"
    return UnitOfMeasure(written.strip(), quantity or "share", size)


def _read(
    text: str, wanted: frozenset[str], bracketed: bool
) -> tuple[UnitOfMeasure | None, dict[str, UnitOfMeasure], float]:
    """The first unit in a text, what it is divided by (a time, a length, a count), and any factor."""
    if "money" in wanted and (text.lower() in MONEY or SCALED_MONEY.fullmatch(text.lower())):
        return UnitOfMeasure(text, "money", 1), {}, 1
    tokens = _TOKEN.findall(text)
    words = [token.lower() for token in tokens]
    top, per, scale, at = None, dict[str, UnitOfMeasure](), 1.0, 0
    everyday = bracketed or not wanted.isdisjoint({*_EVERYDAY, "rate"})
    while at < len(words):
        word, before = words[at], words[at - 1] if at else ""
        quantity, size = _UNITS.get(word, ("money", 1.0) if word in MONEY and word != "r" else ("", 1.0))
        if word == "a" and wanted.isdisjoint({"years", "time"}):
            quantity, size = _UNITS["amp"]
        # `Repair / h` is in hours, where `Faults / h` is a rate.
        if word in ("per", "pro") or (word == "/" and (top or bracketed or "rate" in wanted)):
            at = _read_divisors(tokens, at, per)
            continue
        if word.removesuffix("s") in _SCALES and (bracketed or word != "000" or before == "'"):
            scale *= _SCALES[word.removesuffix("s")] if "money" not in wanted else 1
        elif bracketed and re.fullmatch(r"10+|0\.0*1|1e\d|10\^\d", word):
            if before in ("x", "×", "*") or (len(word) > 3 and word[0] == "1"):
                scale *= float(word.replace("0^", "e"))
            elif re.search(r"(?i)\d ?[kmg]?(wh?|va)\b", text):  # `Wind (100 MW)` may give its capacity
                per[UNKNOWN] = UnitOfMeasure(text, UNKNOWN, 1)
        elif quantity and not top:
            ends = at == len(words) - 1 or words[at + 1] in ("/", "per")
            is_ambiguous = (
                tokens[at] != "kA"
                and _SHORT.fullmatch(word)
                and not (
                    ends and (bracketed or before in ("in", "/", ",") or (word != "a" and quantity in wanted))
                )
            )
            # `220 kV` and `15 min` tell which column it is, and `Bus 13 MW` its unit.
            qualifies = before[:1].isdigit() and quantity not in ("power", "energy", "reactive power")
            fits = "money" in wanted if quantity == "money" else everyday or quantity not in _EVERYDAY
            if fits and not is_ambiguous and not qualifies:
                top = UnitOfMeasure(tokens[at], quantity, size)
        at += 1
    return top, per, scale


def _read_divisors(tokens: list[str], start: int, per: dict[str, UnitOfMeasure]) -> int:
    """Read on from a `per` or a slash, as through `100 km·a`, and give the position after it."""
    at, count = start + 1, 1.0
    kind, size = "", 1.0
    while at < len(tokens):
        word = tokens[at].lower()
        quantity, own = _UNITS.get(word, ("", 1.0))
        if (word.isdecimal() and int(word)) or word in _SCALES:
            count *= _SCALES.get(word) or int(word)
        elif quantity in (*_HOURS_IN, "length"):
            kind, size = ("length", own) if quantity == "length" else ("time", own * _HOURS_IN[quantity])
            per[kind] = UnitOfMeasure(f"per {f'{count:g} ' * (count != 1)}{tokens[at]}", kind, count * size)
            count = 1
        elif not _COUNTED.fullmatch(word):
            break
        at += 1
    if count != 1:
        per["count"] = UnitOfMeasure(f"per {count:g}", "count", count)
    elif at == start + 1 and at < len(tokens) and tokens[start] != "/":
        per[UNKNOWN] = UnitOfMeasure(" ".join(tokens[start : at + 1]), UNKNOWN, 1)
    return at
