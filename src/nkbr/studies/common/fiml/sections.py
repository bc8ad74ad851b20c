"""The sections of a quarterly economy's chapter."""

from matplotlib.figure import Figure

from nkbr.report import figures, lookup, style
from nkbr.report.chapter import Chapter
from nkbr.report.intervals import bootstrap_table
from nkbr.report.lookup import Estimates, each
from nkbr.report.text import listing, number, percent
from nkbr.results import Bundle
from nkbr.studies.common.fiml import tables

VARIABLES = {
    "pi": "Inflation\n% a year",
    "y": "Output gap\n%",
    "r": "Selic rate\n% a year",
    "q": "Real exchange\nrate, 100 ln",
    "s": style.plain("R$ per US$\n100 ln"),
}


def taylor_principle(fit: Estimates) -> str:
    """What beta's interval says of a response above one for one."""
    if fit.get("beta", "lower") > 1:
        return "The data rejects a response below one for one."
    if fit.get("beta", "upper") < 1:
        return "The data rejects a response of one for one or more."
    return "The data cannot tell whether the response is above one for one."


class Sections:
    """``number`` is the thesis's chapter; ``specs`` are shown in full, the first with figures."""

    def __init__(self, chapter: Chapter, results: Bundle, number: int, specs: list[str]) -> None:
        self.chapter, self.results, self.number = chapter, results, number
        self.fits = each(results, specs)
        self.main = [fit for fit in self.fits if fit.spec == specs[0]]
        self.meanings = lookup.meanings(results)

    def cite(self, kind: str, *numbers: int) -> list[str]:
        """Exhibits of the thesis's chapter."""
        return [f"{kind} {self.number}.{n}" for n in numbers]

    def estimates(self, fit: Estimates, folded: bool = False) -> None:
        """One fit's table, with what it says of expectations and of policy."""
        published = lookup.printed(self.results, fit.spec, fit.sample)
        self.chapter.table(
            f"estimates_{fit.spec}_{fit.sample}",
            tables.estimates(fit, self.meanings, published),
            f"Estimates of {fit.spec}, {fit.dates}; log-likelihood {number(fit['loglik'], 6)}.",
            self.cite("Table", 1),
            folded=folded,
        )

    def summary(self, fit: Estimates) -> None:
        """One fit in words."""
        bound = [name for name in tables.parameters(fit) if "bound" in fit.flag(name)]
        self.chapter.paragraph(
            f"On {fit.dates}, `{fit.spec}` gives expected inflation a weight of"
            f" {fit.describe('delta')}. The policy response to it, beta, is {fit.describe('beta')}."
            f" {taylor_principle(fit)}"
            + f" On a bound, and so without a standard error: {listing(bound)}." * bool(bound)
            + " The model is indeterminate at this estimate, and its bubble-free solution is used."
            * (not fit["determinate"])
        )

    def profiles(self) -> None:
        """The main spec's profile likelihoods."""
        for fit in self.main:
            self.chapter.figure(
                f"profiles_{fit.sample}",
                figures.profiles(fit.frame("profiles")),
                f"The best log-likelihood at each value of a parameter, less the maximum, for"
                f" {fit.spec} on {fit.dates}. Values above the dashed line form the 95% interval.",
                folded=fit is not self.main[0],
            )

    def thesis_method(self) -> None:
        """The spec with realised leads, which is the one that the thesis's numbers are for."""
        fits = [fit for fit in self.fits if fit.spec == "fiml_realised"]
        if not fits:
            return
        self.chapter.heading("The thesis's method")
        self.chapter.caveat(
            "The thesis evidently put next quarter's realised values in place of expectations. The"
            " forecast errors then join the residuals and are correlated with the regressors, so"
            " this estimator, `fiml_realised`, is inconsistent. It is shown for comparison, in the"
            " thesis's units: inflation in % a quarter, the gap as a fraction, Selic in % a year."
        )
        for fit in fits:
            self.estimates(fit, folded=fit is not fits[0])
            if "loglik.at_published" in fit:
                gap = fit["loglik"] - fit["loglik.at_published"]
                text = f"The published vector lies {number(gap, 2)} log points below our maximum."
                self.chapter.paragraph(text)
                self.chapter.explain(f"fiml_realised/{fit.sample}/\\w+", text)
        self.chapter.explain(
            r"fiml_realised/paper/.+\..+",
            "It is computed at our estimate on today's revised data, not at the thesis's.",
        )

    def _fitted_figure(self, fit: Estimates) -> Figure:
        data, fitted = fit.frame("data"), fit.frame("fitted").dropna(axis=1, how="all")
        names = [name for name in VARIABLES if name in fitted]
        figure, panels = style.panels(len(names), 1, 1.4, sharex=True)
        for axes, name in zip(panels, names, strict=True):
            axes.plot(style.dates(data.index), data[name], color=style.BLACK, label="Actual")
            axes.plot(
                style.dates(fitted.index), fitted[name], "--", label="Forecast a quarter ahead"
            )
            axes.set_ylabel(VARIABLES[name])
        style.legend(figure)
        return figure

    def fit_and_shocks(self, fitted_figures: int) -> None:
        """Forecasts against outcomes, the reduced form, and the tests of the shocks."""
        self.chapter.heading("Fit and shocks")
        for fit in self.main:
            self.chapter.figure(
                f"fitted_{fit.sample}",
                self._fitted_figure(fit),
                f"Actual values and the forecasts of {fit.spec}, {fit.dates}.",
                self.cite("Figure", *range(1, fitted_figures + 1)),
                folded=fit is not self.main[0],
            )
            failing = [
                [s for s in tables.shocks(fit) if fit[f"{s}.{test}_p"] < 0.05]
                for test in ("ljung_box_4", "jarque_bera")
            ]
            white, normal = (listing(names) or "no shock" for names in failing)
            self.chapter.paragraph(
                f"The shocks should be white noise and normal. On {fit.dates}, 5% tests"
                f" reject the first for {white} (Ljung-Box, four lags) and the second for {normal}."
            )
        if "reduced_form" in self.results:
            table = tables.reduced_form(self.results, self.fits)
            caption = "The reduced form: each variable on a constant, lags and unit shocks."
            self.chapter.table("reduced_form", table, caption, folded=True)
        for n, (name, (table, caption)) in enumerate(tables.diagnostics(self.fits).items(), 2):
            self.chapter.table(name, table, caption, self.cite("Table", n), folded=True)

    def _densities(self, fit: Estimates) -> Figure:
        names, draws = tables.parameters(fit), fit.frame("draws")
        figure, panels = style.panels(len(names), 4, 1.6)
        for axes, name in zip(panels, names, strict=True):
            grid = figures.histogram(axes, draws[name], "Bootstrap", fit[name])
            if (error := fit.get(name, "std_error")) > 0:
                curve = figures.normal_density(grid, fit[name], error)
                axes.plot(grid, curve, color=style.RED, label="Asymptotic")
            axes.axvline(fit[name], color=style.BLACK, linewidth=1, linestyle=":", label="Estimate")
            axes.set_title(name)
            axes.locator_params(axis="x", nbins=3)
        style.legend(figure)
        return figure

    def bootstrap(self, density_figure: int) -> list[Estimates]:
        """The bootstrap's tables and densities. Returns the main spec's bootstrapped fits."""
        fits = [fit for fit in self.fits if "bootstrap.replications" in fit]
        if not fits:
            return []
        self.chapter.heading("Bootstrap")
        self.chapter.paragraph(
            "Each replication simulates the estimated model under resampled residuals of an"
            " unrestricted VAR, and estimates it again. Unconverged fits and those on a bound stay"
            " in the summaries; only failed ones have no estimate to add."
        )
        caption = "How the replications ended, and the test of the model against a VAR(1)."
        self.chapter.table("bootstrap_counts", tables.bootstrap_counts(fits), caption)
        shown = [fit for fit in fits if fit in self.main]
        for fit in [*shown, *(fit for fit in fits if fit not in shown)]:
            label, folded = f"{fit.spec}_{fit.sample}", fit not in shown[:1]
            if fit in shown:
                self.chapter.paragraph(self._bootstrap_text(fit))
                caption = f"Bootstrap and asymptotic densities of {fit.spec}, {fit.dates}."
                paper = self.cite("Figure", density_figure)
                self.chapter.figure(
                    f"densities_{label}", self._densities(fit), caption, paper, folded
                )
            caption = f"Bootstrap centres and 95% intervals of {fit.spec}, {fit.dates}."
            table, paper = (
                bootstrap_table(fit, tables.parameters(fit)),
                self.cite("Table", 6),
            )
            self.chapter.table(f"intervals_{label}", table, caption, paper, folded=folded)
        return shown

    def _bootstrap_text(self, fit: Estimates) -> str:
        text = (
            f"On {fit.dates}, beta exceeds 1 in {percent(fit['beta.share_above_one'])} of"
            f" {fit['bootstrap.replications']:,.0f} replications, and its median is"
            f" {number(fit['beta.bootstrap_median'])}."
        )
        if edge := fit.flag("beta.bootstrap_mean"):
            text += f" With {edge}, beta's bootstrap mean depends on where that bound is set."
        if unconverged := fit["bootstrap.unconverged"]:
            text += (
                f" {unconverged:.0f} fits stopped short of a peak, usually at the edge of the"
                " region where the model has a solution, and a wider search could move them."
            )
        if "lr.bootstrap_p" in fit:
            p = fit["lr.bootstrap_p"]
            text += (
                f" Against an unrestricted VAR the model is {'' if p < 0.05 else 'not '}rejected at"
                f" 5%: p = {number(p, 2)}, with a simulation error of"
                f" {number(fit.get('lr.bootstrap_p', 'std_error'), 1)}."
            )
        return text

    def responses(self, fit: Estimates, lines: dict[str, str], band: str = "") -> Figure:
        """The responses to each shock."""
        frame = fit.frame("responses")
        variables = {k: v for k, v in VARIABLES.items() if k in set(frame["variable"])}
        shocks = {name: self.meanings[name] for name in frame["shock"].unique()}
        return figures.responses(frame, lines, variables, shocks, "quarters", band)
