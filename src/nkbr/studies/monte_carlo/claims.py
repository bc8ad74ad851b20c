"""The thesis's conclusions, judged on its Brazilian calibration."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from nkbr.report.chapter import Chapter
from nkbr.report.claims import Ruling, Verdict
from nkbr.report.lookup import Estimates
from nkbr.report.text import number
from nkbr.studies.monte_carlo.scope import FOCUS

CLEAR = 2.58  # simulation errors, from which a difference counts: a two-sided test at 1%
LENGTHS = ["short_gmm_lagged", "short_fiml"]


def _positive(scores: list[pd.Series]) -> Verdict:
    """Of the claim that several gaps are all positive, from each one's scores by assignment."""
    if all((one > CLEAR).all() for one in scores):
        return "holds"
    return "fails" if any((one < -CLEAR).all() for one in scores) else "cannot tell"


@dataclass(frozen=True)
class Contrasts:
    """The estimates of `contrasts.SPEC`, and the shortest and longest sample length."""

    fit: Estimates
    short: int
    long: int

    def scores(self, name: str, parameter: str, measure: str, pooled: bool = False) -> pd.Series:
        """A gap over its simulation error, under each assignment or for them all together."""
        pattern = rf"{name}\.{parameter}\.{measure}\.gap" + ("" if pooled else r"_\d+")
        rows = self.fit.rows[self.fit.rows.index.str.fullmatch(pattern)]
        return rows["value"] / rows["std_error"]

    def sides(self, name: str, measure: str, parameter: str = "omega_f") -> tuple[str, str]:
        """A contrast's two values; the mean squared error is given as its root."""
        values = [self.fit[f"{name}.{parameter}.{measure}.{side}"] for side in ("first", "second")]
        first, second = (math.sqrt(x) if measure == "mse" else x for x in values)
        return number(first, 2), number(second, 2)

    def accuracy(self) -> Ruling:
        """Whether consistent GMM has the larger errors, for both parameters."""
        (gmm, fiml), slopes = (self.sides("consistent", "mse", name) for name in FOCUS)
        scores = [self.scores("consistent", name, "mse") for name in FOCUS]
        clear = sum(min(each) > CLEAR for each in zip(*scores, strict=True))
        text = (
            f"With {self.short} periods and both estimators consistent, the root mean squared error"
            f" of the weight of expectations averages {fiml} by FIML and {gmm} by GMM, and that of"
            f" the slope {slopes[1]} and {slopes[0]}. FIML is clearly ahead on both under"
            f" {clear or 'none'} of the {len(scores[0])} assignments of the shock sizes."
        )
        return Ruling(_positive(scores), text)

    def as_run(self) -> Ruling:
        """Whether the thesis's own GMM is more biased and more spread out than its own FIML."""
        measures = ["absolute_bias", "spread"]
        bias, spread = (self.sides("thesis", measure) for measure in measures)
        text = (
            f"With {self.short} periods, its FIML estimate of the weight of expectations has an"
            f" average bias of {bias[1]} and a spread of {spread[1]}; its GMM has {bias[0]} and"
            f" {spread[0]}. But neither is consistent: its GMM has an invalid instrument."
        )
        return Ruling(_positive([self.scores("thesis", "omega_f", k) for k in measures]), text)

    def lengths(self, measure: str, words: str) -> Ruling:
        """Whether both have more of a measure in the shortest sample than in the longest."""
        if self.short == self.long:
            return Ruling("cannot tell", "Only one sample length was simulated.")
        gmm, fiml = (self.sides(name, measure) for name in LENGTHS)
        error = number(self.fit.get(f"short_fiml.omega_f.{measure}.gap", "std_error"), 1)
        text = (
            f"From {self.long} periods to {self.short}, the {words} of the weight of expectations"
            f" goes from {gmm[1]} to {gmm[0]} by consistent GMM. By FIML, under one assignment of"
            f" the shock sizes, it goes from {fiml[1]} to {fiml[0]} (simulation error {error})."
        )
        scores = [self.scores(name, k, measure, pooled=True) for name in LENGTHS for k in FOCUS]
        return Ruling(_positive(scores), text)


CLAIMS: dict[str, Callable[[Contrasts], Ruling]] = {
    "In a sample as short as Brazil's, FIML is more accurate than GMM.": Contrasts.accuracy,
    "The thesis's FIML beats its GMM on the weight of expectations.": Contrasts.as_run,
    "A short sample makes both estimators less stable.": lambda x: x.lengths("spread", "spread"),
    "A short sample makes both estimators more biased.": lambda x: x.lengths(
        "absolute_bias", "bias"
    ),
}


def register(chapter: Chapter, found: Contrasts) -> None:
    """Judge every claim. The study has no data, so both samples get the same ruling."""
    for text, judge in CLAIMS.items():
        ruling = judge(found) if found.fit else None
        chapter.claim(text, "Conclusions of chapter 1", ruling, ruling)
