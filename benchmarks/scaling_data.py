"""Time and memory of the data layer on the usual input, and on ten times as much.

Run ``python benchmarks/scaling_data.py``. The input is simulated and goes to a temporary folder.
"""

import contextlib
import json
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from nkbr.data.compare import compare_vintages
from nkbr.data.files.table import read_table
from nkbr.data.importing import import_vintage
from nkbr.data.providers import sgs
from nkbr.data.providers.http import Reply

DAYS = 6_000  # a daily series since 2003
NAMES = (f"v{number}" for number in count())


def tasks(scale: int) -> Iterator[tuple[str, Callable[[], Any]]]:
    """Each task, with its input written."""
    rng = np.random.default_rng(scale)
    dates = pd.date_range(end="2025-12-31", periods=DAYS * scale)
    daily = pd.DataFrame({"Data": dates.strftime("%d/%m/%Y")})
    daily["cdi"] = rng.uniform(5, 15, len(dates)).round(2)
    daily.to_csv("down.csv", sep=";", decimal=",", index=False)
    daily.T.to_csv("across.csv", sep=";", header=False)
    daily.assign(Data=dates.astype(str)).to_excel("book.xlsx", index=False)
    for file in ("down.csv", "across.csv", "book.xlsx"):
        yield f"import {file}", lambda file=file: import_vintage([Path(file)], next(NAMES))

    wide = pd.DataFrame(rng.normal(size=(300 * scale, 20))).add_prefix("y")
    wide.to_csv("wide.csv", index=False)
    yield "read 20 variables", lambda: read_table("wide.csv")

    rows = [{"data": day, "valor": str(value)} for day, value in daily.itertuples(index=False)]
    reply = Reply(json.dumps(rows).encode())
    yield "parse an SGS reply", lambda: sgs.parse(reply)

    daily.assign(cdi=daily["cdi"] + 1).to_csv("revised.csv", index=False)
    pair = [import_vintage([Path(file)], next(NAMES)) for file in ("down.csv", "revised.csv")]
    yield "compare", lambda: compare_vintages(*pair)


def measure(task: Callable[[], Any]) -> tuple[float, float]:
    """The least CPU seconds of three runs, and the peak of Python's and numpy's memory in MB."""
    seconds = []
    for _ in range(3):
        start = time.process_time()
        task()
        seconds.append(time.process_time() - start)
    tracemalloc.start()
    task()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return min(seconds), peak / 1e6


def main() -> None:
    """Print one row per task."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        usual, large = ({name: measure(task) for name, task in tasks(n)} for n in (1, 10))
    print(f"{'task':20}{'seconds':>9}{'x10':>7}{'ratio':>7}{'MB':>8}{'x10':>7}{'ratio':>7}")
    for name, (seconds, memory) in usual.items():
        longer, more = large[name]
        print(
            f"{name:20}{seconds:9.3f}{longer:7.2f}{longer / seconds:7.1f}"
            f"{memory:8.1f}{more:7.1f}{more / memory:7.1f}"
        )


if __name__ == "__main__":
    main()
