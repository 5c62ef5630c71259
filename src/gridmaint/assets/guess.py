"""Which of our columns an unknown header may mean. A guess is suggested, and never read unasked."""

import difflib
import re
from collections.abc import Collection, Mapping
from pathlib import Path

from gridmaint.assets.columns import (
    ASSETS,
    PLACES,
    QUANTITIES,
    RARELY_NEEDED,
    SPELLINGS,
    Schema,
    bare_key,
    find_columns,
    likely_headers,
)
from gridmaint.assets.entries import read_column
from gridmaint.base.errors import GridmaintError
from gridmaint.files.cells import cell_text, header_key
from gridmaint.files.numerals import NO_VALUE
from gridmaint.files.reader import InputTable, read_tables
from gridmaint.files.reader.summary_rows import is_number

_FAILURE = (
    r"faults?|fail\w*|outages?|out|trips?|trippings?|interruptions?|breakdowns?|defects?|incidents?|"
    r"events?|\w*(?:störung|ausf[aä]ll)\w*|pannes?|défauts?|fall[ao]s"
)
_FREQUENCY = (
    r"rates?|freq\w*|annual\w*|yearly|per (?:\w+ ){0,4}(?:year|yr|annum|a|month|jahr)|years?|yr|"
    r"pa|p a|\w*(?:rate|häufigkeit)|jahr|an|año|taux|tasa"
)
_DURATION = r"times?|duration|dur|length|hours?|hrs?|h|days?|d|weeks?|minutes?|mins?|\w*(?:dauer|zeit)|durée"
_MONEY = (
    r"costs?|prices?|capex|opex|spend|expen\w+|estimate|quote|\w*kosten|preis|"
    r"coûts?|prix|coste?o?|eur|usd|gbp"
)
_WORK = r"planned|scheduled|maint\w*|work\w*|jobs?|switch\w*|shutdown|isolation|overhaul|intervention"
_EFFECT = r"factor|multiplier|remaining"
_BUS = r"bus\w*|node|sub\w*|station|end|terminal|site"
_NOT_STEADY = r"[sl]te|emerg\w*|short|kv|voltage"
_WORK_NAMED = r"work|job|task|measure|intervention|activity|treatment|option"
_THING = r"asset|line|branch|equipment|element|circuit|group|tower"
_PASSING = r"tran|transient|temp\w*|momentary|planned|scheduled"

# For each column, the likeliest meaning first: words that a header must all have, and after `!` must not.
# A header goes to the first column that it fits.
_MEANINGS: list[tuple[str, ...]] = [
    ("stuck", r"stuck|(?:breaker|cb) fail\w*|fail\w* to (?:open|trip|operate|clear)"),
    ("false_trip", r"(?:false|spurious|sympathetic|unwanted) \w+|m[ia][sl]operations?|hidden fail\w*"),
    ("avoidable_share", r"avoidable|preventable"),
    ("unavailability", r"unavail\w*|e?ford?|e for d|forced outage (?:rate|prob\w*)"),
    ("overload_factor", _EFFECT, r"overload\w*"),
    ("repair_factor", _EFFECT, r"repair|mttr"),
    ("random_factor", _EFFECT, f"{_FAILURE}|random|hazard|rate"),
    ("failure_cost", _MONEY, f"{_FAILURE}|consequences?|damage", f"!{_WORK}"),
    ("cost", _MONEY, r"!cent(?:re|er)|code|install\w*|purchase|original|book|fuel|start|per|total"),
    ("cost", r"total", _MONEY),
    ("crew_hours", r"crew|labou?r|man|person|staff|manhours|effort", f"{_DURATION}|manhours|effort"),
    ("new_age_years", r"age", r"new|after|reset"),
    ("lasts_years", r"lasts?|lasting|effect\w*|benefit", r"years?|yrs?|life|duration", r"!last|age"),
    ("age_years", r"age|alter|âge|edad|years (?:old|in service|in operation)", r"!max\w*|limit|retire\w*"),
    ("outage_hours", _DURATION, f"{_WORK}|out of service|oos", r"!since|last|next|interval|between"),
    ("repair_hours", _DURATION, r"repair\w*|restor\w*|recover\w*|mend|fix|répar\w*"),
    ("repair_hours", r"mttr|down ?time|reparatur\w+|ausfalldauer", r"!min"),
    ("repair_hours", _DURATION, _FAILURE, f"!{_FREQUENCY}|between|to fail\\w*|{_PASSING}"),
    ("outages_per_year", _FAILURE, _FREQUENCY, f"!{_DURATION}|{_PASSING}|between|last|since|of fail\\w*"),
    ("outages_per_year", r"lambda|λ|hazard rate", f"!{_PASSING}"),
    ("repair_hours", r"^(?:(?:mean|average|avg) )?duration(?: \w+)?$"),
    ("rating_mw", r"rating|rate a|capacity|ampacity|[is] ?max|s nom|thermal limit", f"!{_NOT_STEADY}"),
    ("from_bus", r"^(?:from|von|f ?bus)$"),
    ("to_bus", r"^(?:to|nach|t ?bus)$"),
    ("from_bus", _BUS, r"from|start|sending|origin|first|a|1|i"),
    ("to_bus", _BUS, r"to|receiving|destination|second|b|2|j|end \w+"),
    ("circuit", r"^(?:ckt|cct|circuit)(?: id| no| number)?$"),
    ("branch", r"^branch (?:no|nr|number|id)$"),
    ("kind", r"type|class|category"),
    ("action", rf"^(?:\w+ )?(?:{_WORK_NAMED})(?: type| name)?$"),
    ("unit", r"gen\w*|unit|plant", r"uid|name"),
    ("name", rf"^(?:(?:{_THING}) ?)?(?:name|u?id|label|tag|ref|designation)?$"),
]  # fmt: skip


def guess_columns(path: Path | str) -> dict[str, str]:
    """The `asset_columns` that this table seems to need: our column names, each with the table's header."""
    mapping: dict[str, str] = {}
    for table in read_tables(path, likely_headers({}, ASSETS.columns), setting="assets"):
        position = find_columns(table, ASSETS, {}).position
        meant = by_meaning(table, ASSETS, position, ())
        guessed = {column: at for column, at in meant.items() if _reads(table, column, at, position)}
        mapping = {column: table.header[at] for column, at in guessed.items()} | mapping
        for column, at in by_spelling(table, ASSETS, position | guessed, ()).items():
            # An empty header switches a column off, so that its lookalike cannot stop the study.
            mapping.setdefault(column, table.header[at] if _reads(table, column, at, position) else "")
    return {column: mapping[column] for column in ASSETS.columns if column in mapping}


def by_meaning(
    table: InputTable, schema: Schema, position: Mapping[str, int], settled: Collection[str]
) -> dict[str, int]:
    """The columns that are neither found nor `settled`, by a header's words, if its cells fit."""
    found = dict(position)
    free = {
        at: _words(header) for at, header in enumerate(table.header) if header and at not in found.values()
    }
    for column, *conditions in _MEANINGS:
        if column not in schema.columns:
            continue
        for at, words in list(free.items()):
            if all(
                bool(re.search(rf"\b(?:{each.lstrip('!')})\b", words)) != (each[0] == "!")
                for each in conditions
            ):
                is_wanted = column not in found and column not in settled and not _stood_in_for(column, found)
                if is_wanted and (
                    _holds_numbers(table, at) if column in QUANTITIES else _reads(table, column, at, position)
                ):
                    found[column] = at
                if column in QUANTITIES or found.get(column) == at:
                    del free[at]
    if ("from_bus" in found) != ("to_bus" in found):
        found.pop("from_bus", found.pop("to_bus", None))
    return {column: at for column, at in found.items() if column not in position}


def by_spelling(
    table: InputTable, schema: Schema, position: Mapping[str, int], settled: Collection[str]
) -> dict[str, int]:
    """The same for a header that may be a misspelling of ours, a short form, or a form in another unit."""
    absent = [column for column in schema.columns if column not in {*position, *settled, "length"}]
    found: dict[str, int] = {}
    for at, header in enumerate(table.header):
        column = next(
            (each for each in sorted(absent, key=RARELY_NEEDED.__contains__) if _resembles(header, each)),
            None,
        )
        if header_key(header) == "year" and "install_year" in absent and "age_years" not in position:
            column = "install_year"
        if column and at not in position.values():
            found.setdefault(column, at)
    return found


def _stood_in_for(column: str, found: Collection[str]) -> bool:
    if column == "age_years":
        return "install_year" in found
    if column in (*PLACES, "circuit") and {"branch", "branches", "unit"}.intersection(found):
        return True
    return "unavailability" in found and column in QUANTITIES


def _words(header: str) -> str:
    """`Perm OutRate (1/yr)` as `perm out rate 1 per yr`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z\d])", " ", header).replace("/", " per ")
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


def _holds_numbers(table: InputTable, at: int) -> bool:
    texts = [text for cell in table.cells(at) if (text := cell_text(cell)).lower() not in NO_VALUE]
    return bool(texts) and 2 * sum(map(is_number, texts)) >= len(texts)


def _reads(table: InputTable, column: str, at: int, position: Mapping[str, int]) -> bool:
    try:
        values = [
            value for value in read_column(table, column, {**position, column: at}) if value is not None
        ]
    except GridmaintError:
        return False
    return bool(values) and not (column in ("name", "action") and all(map(str.isdecimal, values)))


def _resembles(header: str, column: str) -> bool:
    key = bare_key(header) if header.endswith((")", "]")) else header_key(header)
    ours, rare = header_key(column), column in RARELY_NEEDED
    # Asking for the first letter keeps `Location` and `Section` from passing for `action`.
    likeness = difflib.SequenceMatcher(None, key, ours).ratio() if key[:1] == ours[0] else 0
    jumbled = sorted(key) in (sorted(ours), sorted(ours[1:])) and key[-1] == ours[-1]
    respelt = rare and key in map(header_key, SPELLINGS.get(column, ()))
    return (
        likeness >= (0.85 if rare else 0.7)
        or jumbled
        or respelt
        or (len(key) >= (6 if rare else 3) and ours.startswith(key))
    )
