"""`gridmaint fit` on a million rows, beside pandas merely reading them; and the refusal past the limit."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROWS = 1_000_000
PAST_THE_LIMIT = 2_000_001


def write_log(path: Path, rows: int, by_name: bool) -> None:
    """Forty years of forced outages: of ieee300 by number, or of 20,000 lines as Bonneville writes them."""
    import numpy as np
    import pandas as pd

    random = np.random.default_rng(0)
    start = np.datetime64("1985-01-01T00:00") + np.sort(random.integers(0, 40 * 525_600, rows))
    minutes = np.ceil(random.lognormal(4, 1.5, rows)).astype(int)
    branch = random.integers(0, 20_000 if by_name else 411, rows)
    causes = np.array(["Lightning", "Tree", "Unknown", "Equipment failure", "Relay misoperation"])
    log = {"branch": branch + 1, "start": start, "end": start + minutes, "type": "Forced"}
    log["cause"] = random.choice(causes, rows)
    if by_name:
        ends = random.integers(0, 12_000, (20_000, 2))
        names = np.array([f"Station {one}-Station {other} No 1 230kV line" for one, other in ends])
        log |= {"branch": names[branch], "kv": 230, "length": 5 + branch % 90, "id": np.arange(rows)}
        log["duration (min)"] = minutes
    pd.DataFrame(log).to_csv(path, index=False, date_format="%m/%d/%Y %H:%M" if by_name else "%Y-%m-%d %H:%M")


def measured(label: str, *arguments: str) -> None:
    started = time.perf_counter()
    process = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    print(
        f"{label}: {time.perf_counter() - started:.1f} s, "
        f"{usage.ru_utime + usage.ru_stime:.1f} s of processor, "
        f"{usage.ru_maxrss / 1024:,.0f} MB, exit code {os.waitstatus_to_exitcode(status)}",
        flush=True,
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder) / "log.csv"
        fit = ("-m", "gridmaint", "fit", str(log), "--output", str(Path(folder) / "fitted"))
        for rows, by_name in ((ROWS, False), (ROWS, True), (PAST_THE_LIMIT, False)):
            # In a process of its own, since a child's peak memory starts from its parent's.
            writing = (
                f"from scripts.benchmarks.fit import *; write_log(Path({str(log)!r}), {rows}, {by_name})"
            )
            subprocess.run([sys.executable, "-c", writing], check=True)
            print(f"{rows:,} rows by {'name' if by_name else 'number'}, {log.stat().st_size / 1e6:.0f} MB")
            measured("  gridmaint fit", *fit, *([] if by_name else ["--case", "ieee300"]))
            if rows == ROWS:
                reading = f"import pandas; pandas.read_csv({str(log)!r}, parse_dates=['start', 'end'])"
                measured("  pandas, reading alone", "-c", reading)
