"""Each published number beside ours, judged by one rule."""

import math
import re
from collections.abc import Sequence
from typing import Any

import pandas as pd

from nkbr.report.lookup import Estimates
from nkbr.report.text import interval, number
from nkbr.results import Bundle

VERDICTS = ["reproduced", "compatible", "differs", "not run"]
RULE = (
    "A published number is reproduced if ours is within 1% of it, or equal to it at its table's"
    " printed precision. It is compatible if it lies inside our 95% interval or, where there is"
    " none, within 1.96 standard errors. Otherwise it differs; a number that has no measure of"
    " uncertainty is either reproduced or differs."
)
COLUMNS = [
    *["spec", "sample", "quantity", "table", "published", "published_std_error"],
    *["published_lower", "published_upper", "value", "std_error", "lower", "upper"],
    *["verdict", "reason", "value_full_sample"],
]


def judge(
    published: float, decimals: int, value: float, error: float, lower: float, upper: float
) -> tuple[str, str]:
    """The verdict on one number, and its reason."""
    if math.isnan(value):
        return "differs", "We find no such value."
    if abs(value - published) <= max(0.01 * abs(published), 0.5 * 10.0**-decimals):
        return "reproduced", "Equal within 1% or the printed precision."
    if not (math.isnan(lower) or math.isnan(upper)):
        inside = lower <= published <= upper
        where = f"{'Inside' if inside else 'Outside'} our interval, {interval(lower, upper)}."
        return "compatible" if inside else "differs", where
    if error > 0:
        distance = abs(value - published) / error
        where = f"{number(distance, 2)} of our standard errors away."
        return "compatible" if distance <= 1.96 else "differs", where
    return "differs", "More than 1% apart, with no interval to compare."


def _why_not_run(results: Bundle, spec: str, sample: str) -> str:
    texts = [
        note.text
        for note in results.get("notices", pd.DataFrame()).itertuples()
        if note.kind == "not run" and note.spec in ("", spec) and note.sample in ("", sample)
    ]
    return " ".join(dict.fromkeys(texts)) or "The configured specs do not compute this number."


def replication(
    results: Bundle, published: pd.DataFrame, explanations: Sequence[tuple[str, str]]
) -> pd.DataFrame:
    """One row per published number.

    An explanation is a pattern for ``spec/sample/quantity`` and a sentence. It is added to the
    reason of each matching number that was not reproduced.
    """
    rows: list[dict[str, Any]] = []
    published = published.assign(decimals=published.groupby("table")["decimals"].transform("max"))
    for (spec, sample), printed in published.groupby(["spec", "sample"], sort=False):
        ours, full = Estimates(results, spec, sample), Estimates(results, spec, "full")
        for row in printed.itertuples():
            own = {k: ours.get(row.quantity, k) for k in ("value", "std_error", "lower", "upper")}
            if row.quantity in ours:
                verdict, reason = judge(row.value, row.decimals, *own.values())
                reason += f" Ours: {flag}." if (flag := ours.flag(row.quantity)) else ""
            else:
                verdict, reason = "not run", _why_not_run(results, spec, sample)
            for pattern, text in explanations if verdict != "reproduced" else ():
                if re.fullmatch(pattern, f"{spec}/{sample}/{row.quantity}"):
                    reason += f" {text}"
            theirs = [row.value, row.std_error, row.lower, row.upper]
            cells = [spec, sample, row.quantity, row.table, *theirs, *own.values(), verdict, reason]
            rows.append(dict(zip(COLUMNS, [*cells, full[row.quantity]], strict=True)))
    return pd.DataFrame(rows, columns=COLUMNS)
