"""The implicit-target study's estimations, as its chapter chooses among them and words them."""

import pandas as pd

from nkbr.report.lookup import Estimates, each
from nkbr.report.text import listing, number, percent
from nkbr.results import Bundle

OUTPUTS = {"ibc_br": "IBC-Br", "industrial_production": "industrial production"}
ORDERS = {1: "first order", 2: "second order"}


class Fits:
    """Every estimation; the ``plain`` ones vary neither the calibration nor the data."""

    def __init__(self, results: Bundle) -> None:
        self.results, self.inflation = results, results["history"]["inflation"]
        self.specs = results["specs"].drop_duplicates("spec").set_index("spec")
        self.fits = each(results, list(self.specs.index))
        self.plain = [fit for fit in self.fits if not self.fixed(fit) and not self.of(fit).monthly]
        # For each output and sample, the highest order among the chains that converged.
        ranked = sorted(self.plain, key=lambda fit: (not fit.flag("max_rhat"), self.of(fit).order))
        self.best = {(self.of(fit).output, fit.sample): fit for fit in ranked}
        self.main = self.first("paper", "full")

    def of(self, fit: Estimates) -> pd.Series:
        """A fit's order, output and data."""
        return self.specs.loc[fit.spec]

    def fixed(self, fit: Estimates) -> list[str]:
        """The values that a fit's spec sets."""
        return str(self.of(fit).fixed).split()

    def first(self, *samples: str) -> Estimates:
        """The best fit on the first of these samples that has one, with IBC-Br if possible."""
        keys = [(output, sample) for sample in samples for output in OUTPUTS]
        return next((self.best[key] for key in keys if key in self.best), self.fits[0])

    def label(self, fit: Estimates) -> str:
        """A fit's output and order, in words."""
        return f"{OUTPUTS[self.of(fit).output]}, {ORDERS[self.of(fit).order]}"

    def path(self, fit: Estimates) -> pd.DataFrame:
        """The target by month."""
        return fit.frame("target")

    def last(self, fit: Estimates) -> str:
        """The target in the sample's last month, against the announced one."""
        announced = self.path(fit)["announced"].iloc[-1]
        side = "below" if announced < fit["target_latest"] else "above"
        where = "inside" if fit.covers("target_latest", announced) else side
        return (
            f"95% credible interval {fit.interval('target_latest')}; the announced"
            f" {announced:g}% is {where} it"
        )

    def story(self, fit: Estimates) -> str:
        """A fit's path, in words."""
        windows = {"above_2008_09": "in 2008-09", "above_from_2011": "from 2011 on"}
        # A share of finitely many draws is never a certainty.
        shares = {words: min(max(fit[k], 0.001), 0.999) for k, words in windows.items() if k in fit}
        chances = [f"{percent(share)} {words}" for words, share in shares.items()]
        odds = (
            f" The probability that it averaged above the announced target is {listing(chances)}."
        )
        return (
            f"With {self.label(fit)}, on {fit.dates}, the target runs between"
            f" {number(fit['target_min'], 2)}% and {number(fit['target_max'], 2)}%, and ends at"
            f" {number(fit['target_latest'], 2)}% ({self.last(fit)}).{odds * bool(chances)}"
        )
