"""The sections that repeat the thesis: its white-noise model, its method and its bootstrap."""

import re

from nkbr.report import lookup
from nkbr.report.chapter import Chapter
from nkbr.report.lookup import Estimates, each
from nkbr.report.text import number, percent
from nkbr.results import Bundle
from nkbr.studies.common.fiml import figures, tables, words
from nkbr.studies.common.fiml.sections import failed_tests

FLAT = 7.0  # log points: half the 95% point of a chi-square with seven degrees


def from_published(fit: Estimates) -> bool:
    """Whether a fit's bootstrap was simulated at the thesis's own vector."""
    return "bootstrap.replications" in fit and "largest_root.at_published" in fit


def long_sample(fit: Estimates) -> str:
    """Whether an estimator's error outlasts the small sample."""
    if "beta.long_sample" not in fit:
        return ""
    found, truth = fit["beta.long_sample"], fit["beta.bootstrap_truth"]
    text = f" On {fit['beta.long_sample.quarters']:,.0f} quarters the estimate is {number(found)}"
    stays = abs(found - truth) > 0.25 * abs(truth)
    return text + (", so the method errs whatever the sample's size." if stays else ".")


class Thesis:
    """``number`` is the thesis's chapter, which has ``fitted`` figures of fitted values."""

    def __init__(self, chapter: Chapter, results: Bundle, number: int, fitted: int) -> None:
        self.chapter, self.results, self.number, self.fitted = chapter, results, number, fitted
        self.meanings = lookup.meanings(results)

    def fits(self, *specs: str) -> list[Estimates]:
        """The fits of some specs, in their order."""
        return [fit for spec in specs for fit in each(self.results, [spec])]

    def cite(self, kind: str, *numbers: int) -> list[str]:
        """Exhibits of the thesis's chapter."""
        return [f"{kind} {self.number}.{n}" for n in numbers]

    def estimates(self, fit: Estimates, folded: bool = True) -> None:
        """One fit's table, with any published values."""
        published = {"thesis": lookup.printed(self.results, fit.spec, fit.sample)}
        self.chapter.table(
            f"estimates_{fit.spec}_{fit.sample}",
            tables.estimates(fit, self.meanings, published),
            f"{words.label(fit)}: estimates on {fit.dates}; log-likelihood"
            f" {number(fit['loglik'], 6)}.",
            self.cite("Table", 1),
            folded=folded,
        )

    def white_noise(self, *more: str) -> None:
        """The thesis's model, solved under rational expectations, and the tests of all shocks."""
        fits = self.fits(words.WHITE)
        self.chapter.heading("The thesis's model, with white-noise shocks")
        for fit in fits:
            self.chapter.paragraph(
                f"{failed_tests(fit)} The policy shock's first autocorrelation is"
                f" {number(fit['e_mp.autocorrelation_1'], 2)}, and β is {number(fit['beta'])}."
                + _against_var(fit)
            )
        self.chapter.paragraph(
            "The usual intervals for these estimates assume white noise, so none is printed."
        )
        for fit in [*fits, *self.fits(*more)]:
            self.estimates(fit)
        for fit in fits:
            self.chapter.figure(
                f"fitted_{fit.sample}",
                figures.fitted(fit),
                f"Actual values and the forecasts under white-noise shocks, {fit.dates}.",
                self.cite("Figure", *range(1, self.fitted + 1)),
                folded=fit is not fits[0],
            )
        fits = self.fits(words.WHITE, *more, words.SOUND, words.REALISED)
        if "reduced_form" in self.results:
            table = tables.reduced_form(self.results, fits)
            caption = "The reduced form: each variable on a constant, lags and unit shocks."
            self.chapter.table("reduced_form", table, caption, folded=True)
        for n, (name, (table, caption)) in enumerate(tables.diagnostics(fits).items(), 2):
            self.chapter.table(name, table, caption, self.cite("Table", n), folded=True)

    def method(self) -> None:
        """The spec with realised leads, which is the one that the thesis's numbers are for."""
        self.chapter.classify(r".*\.bootstrap_\w+", "simulation")
        self.chapter.classify(r".*\.(ljung_box|jarque_bera).*", "test")
        if not (fits := self.fits(words.REALISED)):
            return
        self.chapter.heading("The thesis's method")
        self.chapter.paragraph(
            "The thesis evidently put next quarter's realised values in place of expectations. The"
            " forecast errors then join the residuals and are correlated with the regressors, so"
            " this estimator is inconsistent. Its estimates and intervals serve only to compare"
            " with the thesis, in whose units they are: inflation in % a quarter, the gap as a"
            " fraction, Selic in % a year."
        )
        for fit in fits:
            self.estimates(fit, folded=fit.sample != "paper")
            if "loglik.at_published" in fit:
                self._reasons(fit)

    def _reasons(self, fit: Estimates) -> None:
        """Try each published residual statistic at the thesis's own parameters."""
        printed, start = (
            lookup.printed(self.results, fit.spec, fit.sample),
            f"{fit.spec}/{fit.sample}/",
        )
        gap = fit["loglik"] - fit["loglik.at_published"]
        text = f"The thesis's vector lies {number(gap, 2)} log points below our maximum."
        if gap < FLAT:
            self.chapter.explain(start + r"\w+", f"{text} The data barely tells the two apart.")
        tried, closed = [k for k in printed.rows.index if f"{k}.at_published" in fit], 0
        for name in tried:
            there = fit[f"{name}.at_published"]
            near = abs(there - printed[name]) <= abs(fit[name] - printed[name]) / 4
            closed += near
            outcome = "which closes three quarters of the gap or more"
            outcome = outcome if near else "so the difference is unexplained"
            reason = f"At the thesis's own parameters we find {number(there)}, {outcome}."
            self.chapter.explain(re.escape(start + name), reason)
        if (name := "e_mp.autocorrelation_1") in tried:
            text += (
                f" Computing its {len(tried)} statistics of the residuals at that vector, in place"
                f" of ours, closes three quarters of the gap or more for {closed} of them. The"
                " policy residual's autocorrelation is then"
                f" {number(fit[f'{name}.at_published'], 2)}, where the thesis prints"
                f" {number(printed[name], 2)}."
            )
        self.chapter.paragraph(text)

    def bootstrap(self, *more: str) -> None:
        """The thesis's kind of bootstrap: its counts, centres and densities."""
        fits = self.fits(words.REALISED, words.WHITE, *more)
        if not (fits := [fit for fit in fits if "bootstrap.replications" in fit]):
            return
        self.chapter.heading("The thesis's bootstrap")
        self.chapter.paragraph(
            "Each replication simulates the solved model under resampled residuals of an"
            " unrestricted VAR, and estimates it again. The draws show how an estimator behaves at"
            " one true vector. No conclusion rests on intervals made of them, which fail"
            " where a parameter is near a bound or weakly identified (Andrews 2000)."
        )
        for fit in fits:
            self.chapter.paragraph(_bootstrap_text(fit))
        caption = "How the replications ended, and the test of the model against a VAR(1)."
        self.chapter.table("bootstrap_counts", tables.bootstrap_counts(fits), caption, folded=True)
        for fit in fits:
            self._draws(fit)

    def _draws(self, fit: Estimates) -> None:
        printed, own = lookup.printed(self.results, fit.spec, fit.sample), from_published(fit)
        name, title = f"{fit.spec}_{fit.sample}", f"{words.label(fit)}, {fit.dates}"
        table, caption = tables.bootstrap(fit, printed), f"{title}: the bootstrap's draws."
        self.chapter.table(f"intervals_{name}", table, caption, self.cite("Table", 6), 3, not own)
        if own or fit.spec == words.WHITE:
            self.chapter.figure(
                f"densities_{name}",
                figures.densities(fit, printed if own else fit),
                f"{title}: the bootstrap's density without far outliers, and the normal one that"
                f" {'the thesis' if own else 'the Hessian'} gives.",
                self.cite("Figure", self.fitted + 1),
                folded=not own,
            )
        for mean in (k for k in printed.rows.index if k.endswith(".bootstrap_mean")):
            if abs(fit[mean] - printed[mean]) > 1.96 * fit.get(mean, "std_error"):
                why = "It is further from our mean than simulation error explains."
                self.chapter.uninformative(re.escape(f"{fit.spec}/{fit.sample}/{mean}"), why)
        if own:
            self.chapter.uninformative(
                rf"{fit.spec}/{fit.sample}/\w+\.bootstrap_basic",
                "It is the thesis's own estimate, from which we simulate.",
            )


def _against_var(fit: Estimates) -> str:
    if "lr.bootstrap_p" not in fit:
        return ""
    p, error = fit["lr.bootstrap_p"], fit.get("lr.bootstrap_p", "std_error")
    verdict = "is rejected" if p < 0.05 else "is not rejected"
    if abs(p - 0.05) < 2 * (0.05 * 0.95 / fit["bootstrap.replications"]) ** 0.5 and p > 0.01:
        verdict = "is on the edge of rejection"
    return (
        f" Against an unrestricted VAR the model {verdict} at 5%: the bootstrap's p is"
        f" {number(p, 2)}, with a simulation error of {number(error, 1)}."
    )


def _bootstrap_text(fit: Estimates) -> str:
    origin = "our estimate"
    if from_published(fit):
        root = number(fit["largest_root.at_published"])
        origin = f"the thesis's published vector, which is stable (largest root {root}), with the"
        origin += " sizes of its residuals on our data"
    text = (
        f"{words.label(fit)}, {fit.dates}: we simulate at {origin}. The true β is"
        f" {number(fit['beta.bootstrap_truth'])}, the median of"
        f" {fit['bootstrap.replications']:,.0f} estimates is"
        f" {number(fit['beta.bootstrap_median'])}, and"
        f" {percent(fit['beta.share_below_truth'])} of them are too low."
    )
    text += long_sample(fit)
    if (edge := fit["bootstrap.on_bound"] / fit["bootstrap.replications"]) >= 0.025:
        text += f" In {percent(edge)} of the fits some parameter is on a bound."
    if unconverged := fit["bootstrap.unconverged"]:
        text += f" The search stopped short of a peak in {unconverged:.0f}; they are kept."
    return text
