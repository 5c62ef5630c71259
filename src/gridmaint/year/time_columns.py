"""Which of a table's columns tell the time, and what they say: one stamp, or its parts side by side."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.files.tables import header_key
from gridmaint.files.times import (
    MINUTES_PER_DAY,
    BadTime,
    Stamps,
    is_stamp,
    month_number,
    read_stamps,
)
from gridmaint.files.wide import WideTable

_WORDS = {
    "stamp": "time timestamp datetime date utc localtime start from end to settlementdate datum zeit fecha",
    "year": "year yr yyyy jahr année año",
    "month": "month mo mm monat mois mes",
    "day": "day dy dd tag jour día",
    "hour": "hour hr hh he hourending hourbeginning hourofday stunde heure hora",
    "minute": "minute minutes min",
    "period": "period interval settlementperiod",
    "label": "snapshot snapshots step timestep t index row label name season weekday week",
}
_ROLE_OF = {word: role for role, words in _WORDS.items() for word in words.split()} | {"": "label"}
TIME_HEADERS = frozenset(_ROLE_OF) - {""}

_CLOCK = re.compile(r"\d\d?(:\d\d| ?[ap]\.?m\.?$)", re.IGNORECASE)
_NUMBER = re.compile(r"\d{1,4}([.,]\d+)?")
_ENDING = re.compile(r"^(he|to|end(time|date)?)$|end(ing)?$")
_PERIODS_PER_DAY = (24, 48, 96, 144, 288)


@dataclass(frozen=True)
class TimeColumns:
    table: WideTable
    by_role: dict[str, int]  # the first column in each role
    every: tuple[int, ...]

    @property
    def mark_ends(self) -> bool:
        """Whether a header says that a row's time is its end."""
        return any(self._is_end(role) for role in ("clock", "stamp"))

    def readings(self) -> list[Stamps]:
        """Each way to read the rows' times. There is none where the columns hold no whole date."""
        if "stamp" in self.by_role:
            dates = self._stamps("stamp", self._texts("stamp"))
        elif {"year", "month", "day"} <= self.by_role.keys():
            dates = self._stamps("day", self._joined_dates())
        else:
            return []
        if (dates[0].minutes % MINUTES_PER_DAY).any() or (clock := self._time_of_day()) is None:
            return dates
        return [clock._replace(minutes=days.minutes + clock.minutes, order=days.order) for days in dates]

    def _time_of_day(self) -> Stamps | None:
        if "clock" in self.by_role:
            texts = self._texts("clock")
            starts = [re.sub(r"^(\d\d?:\d\d) ?[-–] ?\d\d?:\d\d$", r"\1", text) for text in texts]
            return self._stamps("clock", [f"1970-01-01 {start}" for start in starts], texts)[0]
        if "hour" in self.by_role:
            texts = self._texts("hour")
            if all(re.fullmatch(r"\d{1,4}", text) for text in texts) and _are_clock_digits(texts):
                return self._stamps("hour", [f"1970-01-01 {text:0>4}" for text in texts], texts)[0]
            hour = self._numbers("hour", 25)  # the day on which clocks go back has 25
            if hour.max() <= 1 and (hour % 1).any():  # a spreadsheet's time that has lost its format
                minutes = _whole(hour * MINUTES_PER_DAY)
                return Stamps(minutes, None, bool(hour.max() == 1), "")
            from_one = hour.min() >= 1 and (hour.max() >= 24 or self._is_end("hour"))
            minutes = (hour - from_one) * 60 + (
                self._numbers("minute", 60) if "minute" in self.by_role else 0
            )
        elif "period" in self.by_role:
            period = self._numbers("period", 300)
            period -= period.min() >= 1
            per_day = next((count for count in _PERIODS_PER_DAY if period.max() < count * 25 / 24), 288)
            return Stamps(_whole(period * MINUTES_PER_DAY / per_day), None, False, "")
        else:
            return None
        return Stamps(_whole(minutes), None, minutes.min() > 0 and minutes.max() == MINUTES_PER_DAY, "")

    def _joined_dates(self) -> list[str]:
        year, day = _whole(self._numbers("year", 9999)), _whole(self._numbers("day", 31))
        codes = np.where(year < 100, year + 2000, year) * 10_000 + self._months() * 100 + day
        distinct, places = np.unique(codes, return_inverse=True)
        texts = [f"{code // 10_000}-{code // 100 % 100:02}-{code % 100:02}" for code in distinct.tolist()]
        return [texts[place] for place in places.tolist()]

    def _months(self) -> Ints:
        if not self._texts("month")[0][:1].isalpha():
            return _whole(self._numbers("month", 12))
        months = []
        for index, text in enumerate(self._texts("month")):
            try:
                months.append(month_number(text))
            except ValueError:
                raise self._fault("month", index, text, "is no month. Give a number from 1 to 12") from None
        return np.array(months)

    def _stamps(self, role: str, texts: Sequence[str], shown: Sequence[str] = ()) -> list[Stamps]:
        try:
            return read_stamps(texts)
        except BadTime as error:
            problem = "is no time of day. Write it as 13:00" if shown else str(error)
            raise self._fault(role, error.index, (shown or texts)[error.index], problem) from None

    def _numbers(self, role: str, most: int) -> Floats:
        values = self.table.numbers([self.by_role[role]], units=())[:, 0].copy()
        if len(bad := np.flatnonzero(~((values >= 0) & (values <= most)))):
            text = self._texts(role)[bad[0]]
            raise self._fault(role, int(bad[0]), text, f"is no {role} of a date. Correct it")
        return values

    def _texts(self, role: str) -> list[str]:
        return self.table.texts(self.by_role[role])

    def _is_end(self, role: str) -> bool:
        return role in self.by_role and bool(_ENDING.search(_key(self.table.header[self.by_role[role]])))

    def _fault(self, role: str, index: int, text: str, problem: str) -> Exception:
        name = self.table.header[self.by_role[role]] or "the time"
        said = f"{text[:60]!r} {problem}" if text else "is empty. Fill it in, or delete the row"
        return self.table.fault(index, f"{name} {said}.")


def find_time_columns(table: WideTable, taken: Collection[int]) -> TimeColumns:
    """By their headers, or else by what they hold. Columns in `taken` are known to be something else."""
    roles = {
        column: role
        for column in range(len(table.header))
        if column not in taken and (role := _role(table, column))
    }
    starts_first = sorted(roles, key=lambda column: bool(_ENDING.search(_key(table.header[column]))))
    return TimeColumns(table, {roles[column]: column for column in reversed(starts_first)}, tuple(roles))


def _role(table: WideTable, column: int) -> str | None:
    role = _ROLE_OF.get(_key(table.header[column]))
    texts = [text for text in table.texts(column)[:5] if text]
    if any(map(is_stamp, texts)):
        return "stamp"
    if any(map(_CLOCK.match, texts)):
        return "clock"
    if role == "stamp" and all(map(_NUMBER.fullmatch, texts)):
        return "hour"
    # Only an index goes unheaded, and it comes first. Any other column has lost its header.
    return None if column and not _key(table.header[column]) else role


def _are_clock_digits(texts: Sequence[str]) -> bool:
    """Whether whole numbers are times without their colon, as 0030 or 1300, and not hours."""
    numbers = set(map(int, texts))
    return max(numbers) >= 100 and all(number % 100 in range(0, 60, 5) for number in numbers)


def _key(header: str) -> str:
    return header_key(re.sub(r"[(\[].*", "", header))


def _whole(values: Floats) -> Ints:
    return np.rint(values).astype(np.int64)
