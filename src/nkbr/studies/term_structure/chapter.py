"""The term structure: GMM and FIML, the unobserved states, and what moves the curve."""

from nkbr.report import lookup
from nkbr.report.chapter import Chapter
from nkbr.report.lookup import Estimates, each
from nkbr.report.text import listing, number, percent
from nkbr.results import Bundle, select
from nkbr.studies.term_structure import figures, tables
from nkbr.studies.term_structure.tables import COEFFICIENTS

TITLE = "Term structure"
QUESTION = "Which shocks move the level, slope and curvature of the yield curve?"
PAPER = "a paper on Brazil's term structure, which follows Bekaert, Cho and Moreno."
EXHIBITS = {
    "Table 1": "Descriptive statistics and correlations",
    "Table 2": "Autocorrelations",
    "Table 3": "Jarque-Bera tests of the FIML residuals",
    "Table 4": "Two-step GMM estimates",
    "Figure 1": "Output and natural output",
    "Figure 2": "Inflation and its target",
    "Figure 3": "Variance decomposition of inflation, output and the short rate",
    "Figure 4": "The fit of the yield curve",
    "Figure 5": "Responses of level, slope and curvature",
    "Figure 6": "Variance decomposition of level, slope and curvature",
    "Figure 7": "Responses of yields",
}
PRINTED_CUTOFF = 14.611  # the paper's 5% critical value of J


class Sections:
    """The chapter's parts, which share the results and the model's names."""

    def __init__(self, chapter: Chapter, results: Bundle) -> None:
        self.chapter, self.results = chapter, results
        names = results["glossary"].set_index("name")
        self.meanings = names["meaning"].to_dict()
        self.shocks = names.loc[names["kind"] == "shock", "meaning"].to_dict()
        self.fits = [fit for fit in each(results) if "converged" in fit]
        self.printed = lookup.printed(results, "gmm_industrial_production", "paper")

    def extrapolated(self, fit: Estimates) -> float:
        """The share of the fit's quarters that use an extrapolated yield."""
        return float(fit.frame("data")["extrapolated"].mean())

    def basis(self, fit: Estimates) -> str:
        """The spec and dates for a caption, with any extrapolation."""
        share = self.extrapolated(fit)
        mark = f", with yields extrapolated in {percent(share)} of quarters" * (share > 0)
        return f"{fit.spec} on {fit.dates}{mark}"

    def data(self) -> None:
        """Tables 1 and 2."""
        for fit in each(self.results, ["data"]):
            for kind, table in tables.description(fit).items():
                caption = (
                    f"Monthly {kind}, {fit.dates}. Rates are in % a year, yields at the month's end"
                    " and compounded continuously; production is in % of its level a year before."
                )
                paper = ["Table 2" if kind == "autocorrelations" else "Table 1"]
                self.chapter.table(f"{kind}_{fit.sample}", table, caption, paper, folded=True)

    def _test(self, fit: Estimates) -> str:
        j, p = fit["j_statistic"], fit["j.asymptotic_p"]
        text = (
            f" Hansen's J is {number(j)} on {fit['j.degrees']:.0f} degrees of freedom, so the"
            f" chi-square test {'rejects' if p <= 0.05 else 'does not reject'} the model at 5%."
        )
        if "j.bootstrap_p" in fit:
            p, error = fit["j.bootstrap_p"], fit.get("j.bootstrap_p", "std_error")
            draws = fit["bootstrap.replications"] - fit["bootstrap.failed"]
            least = p < 1.5 / (1 + draws)
            noise = "the least that they allow" if least else f"simulation error {number(error, 1)}"
            text += (
                f" In {fit['bootstrap.replications']:.0f} samples simulated from the estimate"
                f" ({fit['bootstrap.failed']:.0f} failed fits, {fit['bootstrap.unconverged']:.0f}"
                f" not converged) the 5% cutoff is {number(fit['j.bootstrap_critical_5'])} rather"
                f" than {number(fit['j.critical_5'])}. The bootstrap p-value is {number(p, 2)}"
                f" ({noise}), which {'rejects' if p <= 0.05 else 'does not reject'} the model."
            )
        return text

    def _doubts(self, fit: Estimates) -> list[str]:
        data, paths, doubts = fit.frame("data"), fit.frame("paths"), []
        if bounded := [name for name in COEFFICIENTS if "bound" in fit.flag(name)]:
            doubts.append(f"It is on a bound in {listing(bounded)}.")
        if not fit["converged"]:
            edge = fit["next_root"] - fit["largest_root"] < 0.005
            where = "It lies where the forward solution stops existing"
            where = where if edge else "The search did not confirm a smooth peak"
            doubts.append(f"{where}, so it has no standard errors.")
        if fit["climbs_at_best"] < 3 or fit["first_step.climbs_at_best"] < 3:
            doubts.append("Few climbs reached this peak, so a longer search may find a better one.")
        peaks = fit.frame("peaks")
        peaks = select(peaks, step="first_step" if "j_statistic" in fit else "final")
        best, close = peaks.iloc[0], peaks[peaks["criterion"] < peaks["criterion"].min() + 2]
        if len(rivals := close[(close["beta"] - best["beta"]).abs() > 0.5]):
            rival = rivals.iloc[0]
            doubts.append(
                f"A rival peak, with a policy response of {number(rival['beta'])}, fits nearly as"
                f" well: its criterion is {rival['criterion']:.1f} against {best['criterion']:.1f}."
            )
        for hidden, seen in (("yn", "y"), ("target", "pi")):
            if (ratio := paths[hidden].std() / data[seen].std()) > 3:
                name, other = (self.meanings[k].lower() for k in (hidden, seen))
                doubts.append(
                    f"The implied {name} varies {number(ratio, 2)} times as much as {other}, so it"
                    " is no more than a factor that fits the spreads."
                )
        return doubts

    def estimate(self, fit: Estimates, folded: bool) -> None:
        """One fit's parameters, test, states and yields."""
        chapter, basis = self.chapter, self.basis(fit)
        kind = "determinate" if fit["determinate"] else "indeterminate"
        chapter.paragraph(
            f"For {basis}, expected inflation has a weight of {number(fit['delta'])}, the Phillips"
            f" curve a slope of {number(fit['kappa'], 2)}, and the policy response to inflation is"
            f" {number(fit['beta'])}. The model is {kind} there."
            + (self._test(fit) if "j_statistic" in fit else "")
        )
        if doubts := self._doubts(fit):
            chapter.caveat(f"Take the estimate on {fit.dates} with care. {' '.join(doubts)}")
        table = tables.parameters(fit, self.meanings, self.printed)
        caption = f"Estimates of {basis}. A star marks a bound."
        chapter.table(f"estimates_{fit.sample}", table, caption, ["Table 4"], folded=folded)
        data, paths = fit.frame("data"), fit.frame("paths")
        figure, paper = figures.states(data, paths), ["Figure 1", "Figure 2"]
        caption = f"The states that the spreads reveal, for {basis}."
        chapter.figure(f"states_{fit.sample}", figure, caption, paper, folded)
        errors = {name: fit[f"yield_{name}.rmse"] for name in figures.MATURITIES}
        caption = f"Yields and the model's root mean square error in points, for {basis}."
        figure = figures.yields(data, paths, errors)
        chapter.figure(f"yields_{fit.sample}", figure, caption, ["Figure 4"], folded)

    def variants(self) -> None:
        """Every spec side by side, and the tests of normality."""
        fits, chapter = self.fits, self.chapter
        betas, many = [fit["beta"] for fit in fits], sum(not fit["determinate"] for fit in fits)
        chapter.paragraph(
            f"Across all {len(fits)} fits the policy response runs from {number(min(betas))} to"
            f" {number(max(betas))}, and the model is indeterminate in {many}."
        )
        table = tables.overview(fits, [self.extrapolated(fit) for fit in fits])
        chapter.table("specs", table, "Every spec and sample. A star marks a bound.")
        caption = "The five best ends of each search. For FIML the criterion is −2 log-likelihood."
        peaks = self.results["peaks"][
            ["spec", "sample", "step", "criterion", "climbs", "converged"]
        ]
        peaks = peaks.join(self.results["peaks"][COEFFICIENTS])
        shares = {(fit.spec, fit.sample): round(100 * self.extrapolated(fit)) for fit in fits}
        peaks["extrapolated, %"] = [
            shares[key] for key in zip(peaks["spec"], peaks["sample"], strict=True)
        ]
        chapter.table("peaks", peaks, caption, digits=4, folded=True)
        if fits := [fit for fit in fits if "loglik" in fit]:
            tests = [fit[f"{shock}.jarque_bera_p"] for fit in fits for shock in self.shocks]
            table = tables.normality(fits, self.shocks, [self.extrapolated(f) for f in fits])
            caption = (
                "Jarque-Bera statistics of FIML's shocks, with p-values. Normality, which FIML"
                f" assumes, is rejected at 5% in {sum(p <= 0.05 for p in tests)} of {len(tests)}."
            )
            chapter.table("normality", table, caption, ["Table 3"])

    def dynamics(self, fit: Estimates, stem: str, basis: str, folded: bool) -> None:
        """The paper's claim, the variance decompositions and the responses."""
        chapter, frame = self.chapter, fit.frame("dynamics")
        table = tables.claim(fit, frame, self.shocks)
        holds = (table["paper names"] == table["largest"]).groupby(table["factor"], sort=False)
        verdicts = [
            f"{'holds' if own.all() else 'holds at one horizon' if own.any() else 'fails'} for {k}"
            for k, own in holds
        ]
        chapter.paragraph(f"For {basis}, the claim {listing(verdicts)}.")
        caption = f"The share of forecast error variance due to the shock named, for {basis}."
        chapter.table(f"claim_{stem}", table, caption, digits=2, folded=folded)
        figure, paper = figures.shares(frame, self.shocks), ["Figure 3", "Figure 6"]
        caption = f"Forecast error variance by shock, for {basis}."
        chapter.figure(f"variances_{stem}", figure, caption, paper, folded)
        for name, lines, exhibit in [
            ("factors", figures.FACTORS, "Figure 5"),
            ("yields", figures.YIELDS, "Figure 7"),
        ]:
            figure = figures.responses(frame, lines, self.shocks)
            caption = f"Responses of the {name} to shocks of one standard deviation, for {basis}."
            chapter.figure(f"responses_{name}_{stem}", figure, caption, [exhibit], folded)

    def published(self) -> None:
        """The model at the paper's own values, and where the paper contradicts itself."""
        if not (fit := Estimates(self.results, "published", "none")):
            return
        chapter, printed, root = self.chapter, self.printed, fit["largest_root"]
        chapter.heading("The model at the paper's values")
        text = f"At the published estimates the forward solution's largest root is {root:.4f}."
        if root > 1:
            text += " It is explosive: some responses below never die out."
        if abs(fit["phi1"] - printed["phi1"]) > 0.005:
            clash = (
                f"The paper's d of {printed['d']:g} gives phi1 = {fit['phi1']:.3f}, not the"
                f" {printed['phi1']:g} that it prints."
            )
            text += f" {clash} We use its d."
            chapter.explain(".*/(d|phi[123])", clash)
        chapter.caveat(text)
        self.dynamics(fit, "published", "the paper's values", folded=bool(self.fits))
        if root > 1:
            reason = "The published estimates are explosive, so our search cannot reach them."
            chapter.explain(r"gmm.*/\w+", reason)

    def recovery(self) -> None:
        """Both estimators on simulated data."""
        truth = Estimates(self.results, "recovery_truth", "simulated")
        fits = {
            k.upper(): Estimates(self.results, f"recovery_{k}", "simulated")
            for k in ("gmm", "fiml")
        }
        table = tables.recovery(truth, fits)
        close = {
            k: ((table[k] - table["truth"]).abs() <= 3 * table[f"{k} error"]).sum() for k in fits
        }
        self.chapter.heading("Do the estimators work? A check on simulated data")
        self.chapter.paragraph(
            f"We simulate {truth['periods']:,.0f} quarters from known parameters, and search"
            f" without being told them. Of the {len(table)} estimates, {close['GMM']} by GMM and"
            f" {close['FIML']} by FIML lie within three standard errors of the truth. This tests"
            " the method and says nothing about Brazil."
        )
        caption = "Simulated data: known parameters, their estimates and standard errors."
        self.chapter.table("recovery", table, caption, digits=4, folded=bool(self.fits))


def _explain(chapter: Chapter, fit: Estimates) -> None:
    chapter.explain("data/.*yield.*", "The paper does not say how it builds or extends its yields.")
    chapter.explain("data/.*production.*", "The paper's series II is read as 12-month growth.")
    chapter.explain("fiml.*", "The paper prints no FIML estimates, so its residuals are unknown.")
    if "j.critical_5" in fit:
        text = f"The paper compares J with {PRINTED_CUTOFF}, which is from the wrong tail:"
        chapter.explain(".*/j_statistic", f"{text} the 5% value is {fit['j.critical_5']:.2f}.")


def write(chapter: Chapter, results: Bundle) -> None:
    """Write the chapter."""
    sections = Sections(chapter, results)
    chapter.paragraph(
        "A quarterly model joins 12-month inflation, output and the Selic rate to two things that"
        " nobody observes: natural output, and the inflation target that the central bank really"
        " pursues. A yield is the average short rate expected over its life, plus a constant, so"
        " the 1- and 5-year spreads over the overnight rate reveal both. The model can have many"
        " stable solutions; we take the forward one, which has no bubble."
    )
    chapter.equations(results["equations"])
    chapter.paragraph(
        "The paper claims that target shocks drive the curve's level (the mean of the short, 1- and"
        " 5-year rates) and its slope (10 years less the short rate), and that policy shocks drive"
        " its curvature (the short and 5-year rates less twice the 1-year rate). We say that the"
        " claim holds where that shock has the largest share of forecast error variance."
    )
    sections.data()
    main = [fit for fit in sections.fits if fit.spec == sections.fits[0].spec]
    if main:
        chapter.heading("Estimates")
        chapter.paragraph(
            "GMM asks that the five shocks be unpredictable from last quarter's data, uncorrelated,"
            " and of the sizes estimated. Its first step weights these moments as normal shocks"
            " would, and its second by their covariance in the sample. With nearly as many moments"
            " as quarters that covariance is fragile, so prefer the bootstrap to standard errors."
        )
        for fit in main:
            sections.estimate(fit, folded=fit is not main[0])
        sections.variants()
        chapter.heading("What moves the curve")
        for fit in main:
            sections.dynamics(fit, fit.sample, sections.basis(fit), folded=fit is not main[0])
        _explain(chapter, Estimates(results, sections.printed.spec, "paper"))
    else:
        reasons = select(results["notices"], kind="not run")["text"]
        chapter.caveat(f"Nothing in this chapter is estimated on Brazilian data. {reasons.iloc[0]}")
    sections.published()
    sections.recovery()
