"""A table's one clock: which of its columns tell the time, and what their headers say of it."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.files.cells import CellError, header_key
from gridmaint.files.reader import InputTable
from gridmaint.files.times import MINUTES_PER_DAY, Stamps, is_stamp, month_number, read_stamps

_WORDS = {
    "stamp": "time timestamp datetime date utc localtime start from end to settlementdate datum zeit fecha",
    "year": "year yr yyyy jahr année año",
    "month": "month mo mm monat mois mes",
    "day": "day dy dd tag jour día",
    "hour": "hour hr hh he hourending hourbeginning hourofday stunde heure hora",
    "minute": "minute minutes min",
    "period": "period interval settlementperiod",
    "label": "snapshot snapshots step timestep t index row label name season weekday week timezone",
}
_ROLE_OF = {word: role for role, words in _WORDS.items() for word in words.split()} | {"": "label"}
TIME_HEADERS = frozenset(_ROLE_OF) - {""}

# What a header's other words may say. `local` holds the usual names of zones, such as EST and CEST.
_SAYS = {
    "start": r"start(s|ing|time|date)?|begin(s|ning|n)?|from|von|anfang|début|inicio|hb",
    "end": r"end(s|ed|ing|time|date|zeit)?|\w*ende|(hour|period|interval|time)end(ing)?|"
    r"to|until|bis|fin|he",
    "local": r"local(time)?|lokal|[acemp][sdp]t|a?[cew]e?[sd]?t|bst|mes?z",
    "record": r"publish(ed)?|created|updated?|issued?|changed|lastchanged|modified|exported|run|version",
    "filler": r"number|no|of|delivery|trading|operating|opr|market|utc|gmt",
}
_PERIODS_PER_DAY = (24, 48, 96, 144, 288)


class TimeColumn(NamedTuple):
    at: int
    role: str  # a key of `_WORDS`, or `date` or `clock` for the two halves of a stamp
    says: frozenset[str]  # keys of `_SAYS`
    zone: str  # `UTC` or `UTC+1`, where the header or the cells say so


@dataclass(frozen=True)
class Clock:
    """Columns that together give each row a time: a stamp, or a date and a time of day, by role."""

    columns: dict[str, TimeColumn]

    def says(self, what: str) -> bool:
        return any(what in column.says for column in self.columns.values())

    @property
    def marks(self) -> str:
        """`start` or `end`, where a header says which. Numbered periods are read as their starts."""
        is_end = self.says("end") and "period" not in self.columns
        return "end" if is_end else "start" * self.says("start")

    @property
    def zone(self) -> str:
        return max(column.zone for column in self.columns.values())

    def headers(self, table: InputTable) -> list[str]:
        return [table.header[column.at] or f"column {column.at + 1}" for column in self.columns.values()]

    def readings(self, table: InputTable) -> list[Stamps]:
        """Each way to read the rows' times."""
        if role := next((role for role in ("stamp", "date") if role in self.columns), None):
            dates = self._stamps(table, role)
        else:
            year, day = self._numbers(table, "year", 9999), self._numbers(table, "day", 31)
            parts = zip(np.where(year < 100, year + 2000, year), self._months(table), day, strict=True)
            dates = self._stamps(table, "day", [f"{y:.0f}-{m:02.0f}-{d:02.0f}" for y, m, d in parts])
        if (clock := self._time_of_day(table)) is None:
            return dates
        return [clock._replace(minutes=days.minutes + clock.minutes, order=days.order) for days in dates]

    def _time_of_day(self, table: InputTable) -> Stamps | None:
        if "clock" in self.columns:
            texts = table.texts(self.columns["clock"].at)
            starts = (re.sub(r"^(\d\d?:\d\d) ?[-–] ?\d\d?:\d\d$", r"\1", text) for text in texts)
            return self._stamps(table, "clock", [f"1970-01-01 {start}" for start in starts])[0]
        if "hour" in self.columns:
            texts = table.texts(self.columns["hour"].at)
            if _are_clock_digits(set(texts)):
                return self._stamps(table, "hour", [f"1970-01-01 {text:0>4}" for text in texts])[0]
            hour = self._numbers(table, "hour", 25)  # the day on which clocks go back has 25
            if hour.max() <= 1 and (hour % 1).any():  # a spreadsheet's time that has lost its format
                return Stamps(_whole(hour * MINUTES_PER_DAY), None, bool(hour.max() == 1), "")
            minutes = hour * 60 + (self._numbers(table, "minute", 60) if "minute" in self.columns else 0)
            if "period" in self.columns and 1 < (part := self._numbers(table, "period", 300)).max() <= 12:
                minutes += (part - 1) * 60 / part.max()
            elif "minute" not in self.columns:
                return Stamps(_whole(minutes), None, hour.min() > 0 and hour.max() >= 24, "")
            is_ending = self.says("end") and "period" in self.columns
            minutes -= 60 * (hour.min() >= 1 and (is_ending or minutes.max() > MINUTES_PER_DAY))
            return Stamps(_whole(minutes), None, minutes.min() > 0 and minutes.max() == MINUTES_PER_DAY, "")
        if "period" not in self.columns:
            return None
        period = self._numbers(table, "period", 300)
        period -= period.min() >= 1
        per_day = next((count for count in _PERIODS_PER_DAY if period.max() < count * 25 / 24), 288)
        return Stamps(_whole(period * MINUTES_PER_DAY / per_day), None, False, "")

    def _months(self, table: InputTable) -> Floats:
        texts, codes = table.distinct(self.columns["month"].at)
        with suppress(ValueError):
            return np.array([month_number(text) for text in texts], dtype=float)[codes]
        return self._numbers(table, "month", 12)

    def _stamps(self, table: InputTable, role: str, texts: Sequence[str] = ()) -> list[Stamps]:
        try:
            return read_stamps(texts or table.texts(self.columns[role].at))
        except CellError as error:
            problem = "is no time of day. Write it as 13:00" if role in ("clock", "hour") else str(error)
            raise self._fault(
                table, role, error.index, problem, texts[error.index] if role == "day" else ""
            ) from None

    def _numbers(self, table: InputTable, role: str, most: int) -> Floats:
        values = table.numbers(self.columns[role].at, {"time": 1} if role == "hour" else {})
        if len(bad := np.flatnonzero(~((values >= 0) & (values <= most)))):
            raise self._fault(table, role, int(bad[0]), f"is no {role} of a date. Correct it")
        return values

    def _fault(self, table: InputTable, role: str, index: int, problem: str, text: str = "") -> Exception:
        at = self.columns[role].at
        text = text or table.texts(at)[index]
        said = f"{text[:60]!r} {problem}" if text else "is empty. Fill it in, or delete the row"
        return table.fault(table.row_numbers[index], f"{table.header[at] or 'the time'} {said}.")


def find_time_columns(table: InputTable, among: Collection[int]) -> list[TimeColumn]:
    """By what they hold, or else by their headers."""
    found = []
    for at in among:
        header = table.header[at]
        words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).lower())
        says = {word: what for word in words for what in _SAYS if re.fullmatch(_SAYS[what], word)}
        keys = (header_key(re.sub(r"[(\[].*", "", name)) for name in table.aliases[at][:2])
        role = next(filter(None, map(_ROLE_OF.get, keys)), None)
        role = role or _ROLE_OF.get("".join(word for word in words if word not in says) or "?")
        zone = re.search(r"(?:UTC|GMT|ZULU) ?([-+]\d\d?(?::?\d\d)?)?", header.upper())
        offset = (zone[1] or "") if zone else None
        texts = list(filter(None, table.take(slice(2000)).distinct(at)[0][:5]))
        if any(map(is_stamp, texts)) or (role == "stamp" and any(re.match(r"\d{5}", text) for text in texts)):
            role = "stamp"
            with suppress(CellError):
                sample = read_stamps(texts)[0]
                role = "stamp" if (sample.minutes % MINUTES_PER_DAY).any() else "date"
                offset = (
                    "" if sample.offset_minutes is not None and not sample.offset_minutes.any() else offset
                )
        elif any(re.match(r"(?i)\d\d?(:\d\d| ?[ap]\.?m\.?$)", text) for text in texts):
            role = "clock"
        elif role == "stamp" and all(re.fullmatch(r"\d{1,4}([.,]\d+)?", text) for text in texts):
            role = "hour"
        elif not header and (at or not (any(table.header) or texts[:2] in (["0", "1"], ["1", "2"]))):
            continue  # only an index goes unheaded, and it comes first
        if role:
            named = "" if offset is None or ("local" in says.values() and not zone) else f"UTC{offset}"
            is_span = "start" in says.values() or any(
                re.search(r" - |^\d\d?:\d\d ?[-–]", text) for text in texts
            )
            found.append(TimeColumn(at, role, frozenset(says.values()) - {"end" * is_span}, named))
    return found


def clocks_of(columns: Sequence[TimeColumn]) -> list[Clock]:
    """The likeliest first: with a time of day, local before UTC, in one column, a start before an end."""

    def nearest(roles: Sequence[str], like: TimeColumn) -> dict[str, TimeColumn]:
        ranked = sorted(
            columns,
            key=lambda each: ("record" in each.says, each.zone != like.zone, len(each.says ^ like.says)),
        )
        return {role: own[0] for role in roles if (own := [each for each in ranked if each.role == role])}

    clocks = [Clock({column.role: column}) for column in columns if column.role in ("stamp", "date")]
    for column in columns:
        dates = nearest(["date"], column) or nearest(["year", "month", "day"], column)
        if "date" in dates or len(dates) == 3:
            if column.role in ("clock", "hour", "period"):
                parts = (
                    nearest(["minute"], column) or nearest(["period"], column)
                    if column.role == "hour"
                    else {}
                )
                clocks.append(Clock(dates | {column.role: column} | parts))
            elif column.role == "day":
                clocks.append(Clock(dates))

    def rank(clock: Clock) -> tuple[object, ...]:
        lacks = [role not in clock.columns for role in ("stamp", "clock", "hour", "period")]
        return clock.says("record"), all(lacks), clock.zone == "UTC", lacks, clock.says("end")

    return sorted(clocks, key=rank)


def _are_clock_digits(texts: Collection[str]) -> bool:
    """Whether these are times without their colon, as 0030 or 1300, and not hours."""
    numbers = [int(text) if re.fullmatch(r"\d{1,4}", text) else 1 for text in texts]
    return max(numbers) >= 100 and all(number % 100 in range(0, 60, 5) for number in numbers)


def _whole(values: Floats) -> Ints:
    return np.rint(values).astype(np.int64)
