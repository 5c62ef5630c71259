"""When each of a year's snapshots is, and how many of its hours it stands for."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gridmaint.base.arrays import Floats
from gridmaint.base.errors import GridmaintError
from gridmaint.base.wording import counted
from gridmaint.files.times import read_moment, written

Times = NDArray[np.datetime64]


@dataclass(frozen=True)
class Timeline:
    """Rows count from 0 here. Users know them as snapshots, from 1."""

    hours: Floats  # the weights, which sum to 8,760
    demand_mw: Floats  # of the whole grid
    time: Times | None = None  # each row's start on the local clock, which repeats where it is put back
    step_hours: float | None = None  # None unless the rows are consecutive times
    generic: bool = False  # the demand is the built-in shape, and nobody's data

    def __len__(self) -> int:
        return len(self.hours)

    @property
    def edges(self) -> Times:
        """The start of each of the consecutive rows, and then the end of the last."""
        assert self.time is not None
        assert self.step_hours is not None
        return np.append(self.time, self.time[-1] + np.timedelta64(round(self.step_hours * 60), "m"))

    @property
    def span(self) -> str:
        """The first and the last time, or "" where the rows have none."""
        return "" if self.time is None else f"{time_text(self.time.min())} to {time_text(self.time.max())}"

    def label(self, row: int) -> str:
        """`2020-07-06 13:00`, or `snapshot 3` where the rows have no times."""
        return f"snapshot {row + 1}" if self.time is None else time_text(self.time[row])

    def time_at(self, position: float) -> str:
        """The time that lies so many consecutive rows after the start of the first."""
        assert self.step_hours is not None
        row, part = divmod(position, 1)
        return time_text(self.edges[int(row)] + np.timedelta64(round(part * self.step_hours * 60), "m"))

    def rows_in(self, hours: float) -> float:
        """How many rows an outage of this length covers. Unless they are consecutive, it stays in one."""
        return 1.0 if self.step_hours is None else round(hours / self.step_hours, 9)

    def find(self, text: str | int) -> int:
        """The row of a snapshot that is given by its number from 1, or by a time within it."""
        text = str(text).strip()
        by_number = f"a number from 1 to {len(self)}"
        if is_number(text):
            if not 1 <= int(text) <= len(self):
                raise GridmaintError(
                    f"there is no snapshot {text}: the year has {counted(len(self), 'snapshot')}. "
                    f"Give {by_number}."
                )
            return int(text) - 1
        if self.time is None:
            raise GridmaintError(
                f"{text!r} is no snapshot, as the year's rows have no times. Give {by_number}."
            )
        try:
            moment = np.datetime64(read_moment(text)[0], "m")
        except ValueError as error:
            raise GridmaintError(f"{text!r} {error}.") from None
        length = np.timedelta64(round((self.step_hours or 0) * 60) or 1, "m")
        rows = np.flatnonzero((self.time <= moment) & (moment < self.time + length))
        if not len(rows):
            raise GridmaintError(
                f"no snapshot holds {time_text(moment)}. The year's rows run from {self.span}: "
                f"give one of their times, or {by_number}."
            )
        return int(rows[0])


def is_number(text: str) -> bool:
    """Whether a text is a snapshot's number. Eight digits are a date."""
    return re.fullmatch(r"-?\d{1,7}", text.strip()) is not None


def time_text(time: np.datetime64) -> str:
    """`2020-07-06 13:00`."""
    return written(int(time.astype("datetime64[m]").astype(np.int64)))
