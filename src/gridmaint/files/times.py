"""Dates and times as people write them: ISO, day or month first, with offsets, with 24:00."""

import re
import unicodedata
from collections.abc import Sequence
from datetime import date, datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from gridmaint.base.arrays import Ints
from gridmaint.files.cells import CellError

MINUTES_PER_DAY = 1440
EXAMPLE = "2020-07-06 13:00"

_EPOCH = datetime(1970, 1, 1)
_SPREADSHEET_EPOCH_DAYS = 25_569  # 1970-01-01, as a spreadsheet counts
_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_SAME = str.maketrans({"年": "-", "月": "-", "日": " ", "–": "-", "−": "-"})
_STAMP = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
    r"(?P<date>\d{1,4}[-./] ?\d\d?[-./] ?\d{1,4}\.?|(?:19|20)\d{6}"
    r"|\d\d?\.?[-/ ]?[a-z]{3,9}\.?[-/ ,]*\d\d(?:\d\d)?|[a-z]{3,9}\.? \d\d?,? \d{4})"
    r"(?:(?:[t ,_:]+|(?<=\d{8}))(?P<clock>\d.*))?"
)
_CLOCK = re.compile(
    r"(?P<hour>\d\d?)(?:[:.h]?(?P<minute>\d\d)(?:[:.]?(?P<second>\d\d(?:\.\d+)?))?)?h?"
    r" ?(?P<half>[ap]\.?m\.?)? ?"
    r"(?:(?P<utc>z|utc)|(?:utc|gmt)?(?P<sign>[-+])(?P<hours>\d\d?):?(?P<minutes>\d\d)?|\(?[a-z]{3,4}\)?)?"
)


class TimeOfDay(NamedTuple):
    minutes: int  # since midnight; 1440 for 24:00
    offset_minutes: int | None  # ahead of UTC


class Stamps(NamedTuple):
    """One way to read a column of times."""

    minutes: Ints  # on the local clock, since 1970
    offset_minutes: Ints | None
    has_24: bool
    order: str  # "day first" or "month first"; "" where the form leaves no choice


def read_stamps(texts: Sequence[str]) -> list[Stamps]:
    """Each reading that fits all of the texts: two where none of them tells the day from the month."""
    dates, clocks = [], []
    for index, text in enumerate(texts):
        if (parts := _split(text)) is None:
            raise CellError(index, f"is not a date and time. Write it as {EXAMPLE}")
        dates.append(parts[0])
        clocks.append(parts[1])
    offsets = _offsets(clocks)
    since_midnight = np.array([clock.minutes for clock in clocks], dtype=np.int64)
    has_24 = bool((since_midnight == MINUTES_PER_DAY).any())
    readings: list[Stamps] = []
    faults = []
    for order in ("day first", "month first"):
        days = [_day(text, order == "day first") for text in dates]
        if None in days:
            faults.append(days.index(None))
            continue
        minutes = np.array(days, dtype=np.int64) * MINUTES_PER_DAY + since_midnight
        if readings and np.array_equal(minutes, readings[0].minutes):
            return [readings[0]._replace(order="")]
        readings.append(Stamps(minutes, offsets, has_24, order))
    if not readings:
        index = max(faults)  # the reading that held longest is the one that was meant
        alone = _day(dates[index], True) is not None or _day(dates[index], False) is not None
        problem = "has its day and month in another order than the rows above" if alone else "is no real date"
        raise CellError(index, f"{problem}. Write it as {EXAMPLE}")
    return readings[:1] if "." in dates[0] else readings  # nobody puts the month first between dots


def read_moment(text: str) -> tuple[datetime, bool]:
    """One time, on the local clock, and whether more than its date was given. Raises ValueError."""
    readings = [_EPOCH + timedelta(minutes=int(stamps.minutes[0])) for stamps in read_stamps([text])]
    if len(readings) > 1:
        first, second = (reading.date() for reading in readings)
        raise ValueError(f"could mean {first} or {second}. Write it in that form")
    parts = _STAMP.fullmatch(_plain(text))
    return readings[0], parts is None or parts["clock"] is not None


def is_stamp(text: str) -> bool:
    """Whether a text is a date beyond doubt, which no plain number is."""
    return not re.fullmatch(r"[\d.,]*", text.replace(".", "-", text.count(".") // 2)) and bool(_split(text))


def time_zone(name: str) -> tzinfo:
    """`Europe/Berlin`, `UTC` or `UTC+1`. Raises ValueError."""
    fixed = re.fullmatch(r"(?i)(?:utc|gmt|(?=[-+]))(?:([-+]\d\d?):?(\d\d)?)?", name.replace(" ", ""))
    try:
        if not fixed:
            return ZoneInfo(name)
        hours, minutes = fixed[1] or "+0", fixed[2] or "0"
        return timezone(timedelta(hours=int(hours), minutes=int(hours[0] + minutes)))
    except (ValueError, KeyError, OSError):
        raise ValueError("should be a time zone, such as Europe/Berlin, UTC or UTC+1") from None


def written(minutes: int) -> str:
    """Minutes since 1970 as `2020-07-06 13:00`."""
    return str(np.datetime64(int(minutes), "m")).replace("T", " ")


def _plain(text: str) -> str:
    text = text if text.isascii() else unicodedata.normalize("NFKC", text).translate(_SAME)
    return " ".join(text.lower().split()).partition(" - ")[0]  # of a span, its start


def _split(text: str) -> tuple[str, TimeOfDay] | None:
    head, _, tail = text.replace("T", " ", 1).partition(" ")  # a million times have few dates and clocks
    if tail and (day := _date_alone(head)) and (clock := _clock(tail)):
        return day, clock
    text = _plain(text)
    if parts := _STAMP.fullmatch(text):
        clock = _clock(parts["clock"] or "0")
        return None if clock is None else (parts["date"], clock)
    if re.fullmatch(r"[2-7]\d{4}([.,]\d+)?", text):  # a spreadsheet's date that has lost its format
        minutes, offset = (float(text.replace(",", ".")) - _SPREADSHEET_EPOCH_DAYS) * MINUTES_PER_DAY, None
    elif re.fullmatch(r"1\d{9}(\d{3})?", text):  # Unix time, in seconds or milliseconds
        minutes, offset = int(text[:10]) / 60, 0
    else:
        return None
    moment = _EPOCH + timedelta(minutes=round(minutes))
    return moment.date().isoformat(), TimeOfDay(moment.hour * 60 + moment.minute, offset)


@lru_cache(maxsize=100_000)
def _date_alone(text: str) -> str | None:
    return text if re.fullmatch(r"[0-9]{1,4}[-./][0-9]{1,2}[-./][0-9]{1,4}", text) else None


@lru_cache(maxsize=100_000)
def _clock(text: str) -> TimeOfDay | None:
    if not (parts := _CLOCK.fullmatch(text.lower())):
        return None
    hour, minute, second = int(parts["hour"]), int(parts["minute"] or 0), float(parts["second"] or 0)
    if parts["half"]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + 12 * parts["half"].startswith("p")
    minutes = hour * 60 + minute + (second >= 30)  # a spreadsheet's 01:00 drifts to 00:59:59.995
    if minute > 59 or second >= 60 or minutes > MINUTES_PER_DAY:
        return None
    if parts["sign"]:
        offset = int(parts["hours"]) * 60 + int(parts["minutes"] or 0)
        return TimeOfDay(minutes, offset if parts["sign"] == "+" else -offset)
    return TimeOfDay(minutes, 0 if parts["utc"] else None)


def _offsets(clocks: Sequence[TimeOfDay]) -> Ints | None:
    given = [clock.offset_minutes is not None for clock in clocks]
    if not any(given):
        return None
    if not all(given):
        raise CellError(
            given.index(not given[0]),
            f"has {'no' if given[0] else 'an'} offset from UTC, unlike the rows above. "
            "Give one in every row, or in none",
        )
    return np.array([clock.offset_minutes for clock in clocks], dtype=np.int64)


@lru_cache(maxsize=100_000)
def _day(text: str, day_first: bool) -> int | None:
    """Days since 1970, or None where there is no such date."""
    fields = [text[:4], text[4:6], text[6:]] if text.isdigit() else re.findall(r"\d+|[a-z]+", text)
    if len(fields) != 3:
        return None
    if len(fields[0]) == 4 and fields[0].isdigit():
        year, month, day = fields
    elif fields[1].isalpha() or (day_first and fields[0].isdigit()):
        day, month, year = fields
    else:
        month, day, year = fields
    if len(year) == 2:
        year = ("20" if year < "70" else "19") + year
    try:
        found = date(int(year), month_number(month), int(day))
    except ValueError:
        return None
    return (found - _EPOCH.date()).days if 1800 <= found.year <= 2400 else None


def month_number(text: str) -> int:
    """A month by its number or its English name. Raises ValueError."""
    named = (
        number for number, name in enumerate(_MONTHS, 1) if len(text) > 2 and name.startswith(text.lower())
    )
    return next(named, None) or int(text)
