"""Each published number beside ours, judged by one rule."""

import math
import re
from typing import Any, Literal, NamedTuple, TypeVar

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
    *["verdict", "reason", "value_full_sample", "kind", "informative", "inside_published"],
]
Kind = Literal["data", "estimate", "test", "simulation"]
KINDS: list[Kind] = ["data", "estimate", "test", "simulation"]
T = TypeVar("T")


class Remarks(NamedTuple):
    """What a study says of its published numbers, each by a pattern of ``spec/sample/quantity``."""

    reasons: list[tuple[str, str]]
    kinds: list[tuple[str, Kind]]
    vacuous: list[tuple[str, str]]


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


def why_not_run(results: Bundle, spec: str, sample: str) -> str:
    """What the notices say of a spec and sample that has no estimate."""
    texts = [
        note.text
        for note in results.get("notices", pd.DataFrame()).itertuples()
        if note.kind == "not run" and note.spec in ("", spec) and note.sample in ("", sample)
    ]
    return " ".join(dict.fromkeys(texts)) or "The configured specs do not compute this number."


def _matching(remarks: list[tuple[str, T]], name: str) -> list[T]:
    return [remark for pattern, remark in remarks if re.fullmatch(pattern, name)]


def vacuity(verdict: str, published: float, ours: Estimates, quantity: str) -> str:
    """Why an agreement says nothing about the paper's number; empty if it says something."""
    value, lower, upper = (ours.get(quantity, k) for k in ("value", "lower", "upper"))
    if published == 0 and verdict == "reproduced":
        return "Both round to zero."
    if re.search(r"\b(bound|edge|degenerate|not converge)", ours.flag(quantity)):
        return "Our estimate is not pinned down."
    if verdict == "compatible" and (math.isinf(lower) or math.isinf(upper)):
        return "Our interval has an open end."
    if verdict == "compatible" and value * published < 0:
        return "Our estimate has the opposite sign."
    if math.isnan(lower):
        lower, upper = (value + k * 1.96 * ours.get(quantity, "std_error") for k in (-1, 1))
    if verdict == "compatible" and lower <= -abs(published) and abs(published) <= upper:
        return "The same number with the opposite sign would be compatible too."
    return ""


def _inside_published(row: Any, value: float) -> bool | None:
    """Whether ours lies in the paper's interval, or within 1.96 of its standard errors."""
    lower, upper = row.lower, row.upper
    if math.isnan(lower) or math.isnan(upper):
        lower, upper = (row.value + k * 1.96 * row.std_error for k in (-1, 1))
    return None if math.isnan(lower) or math.isnan(value) else bool(lower <= value <= upper)


def _judged(row: Any, ours: Estimates, remarks: Remarks, name: str) -> tuple[str, str, bool]:
    """The verdict on a number that was run, its reason, and whether it is informative."""
    own = (ours.get(row.quantity, k) for k in ("value", "std_error", "lower", "upper"))
    verdict, reason = judge(row.value, row.decimals, *own)
    said = [reason, f"Ours: {flag}." if (flag := ours.flag(row.quantity)) else ""]
    if verdict != "reproduced":
        unexplained = ["The difference is unexplained."] * (verdict == "differs")
        said += _matching(remarks.reasons, name) or unexplained
    doubts = [*_matching(remarks.vacuous, name), vacuity(verdict, row.value, ours, row.quantity)]
    doubt = doubts[0] if verdict != "differs" else ""
    said += [f"Uninformative. {doubt}"] * bool(doubt)
    return verdict, " ".join(filter(None, said)), not doubt


def replication(results: Bundle, published: pd.DataFrame, remarks: Remarks) -> pd.DataFrame:
    """One row per published number."""
    rows = []
    published = published.assign(decimals=published.groupby("table")["decimals"].transform("max"))
    for (spec, sample), printed in published.groupby(["spec", "sample"], sort=False):
        ours, full = Estimates(results, spec, sample), Estimates(results, spec, "full")
        for row in printed.itertuples():
            name = f"{spec}/{sample}/{row.quantity}"
            if row.quantity in ours:
                verdict, reason, informative = _judged(row, ours, remarks, name)
            else:
                said = [why_not_run(results, spec, sample), *_matching(remarks.reasons, name)]
                verdict, reason, informative = "not run", " ".join(said), False
            own = [ours.get(row.quantity, k) for k in ("value", "std_error", "lower", "upper")]
            theirs = [row.value, row.std_error, row.lower, row.upper]
            kind = next(iter(_matching(remarks.kinds, name)), "estimate")
            judged = [verdict, reason, full[row.quantity], kind, informative]
            inside = _inside_published(row, own[0])
            rows.append([spec, sample, row.quantity, row.table, *theirs, *own, *judged, inside])
    frame = pd.DataFrame(rows, columns=COLUMNS)
    return frame.astype({"informative": "boolean", "inside_published": "boolean"})
