"""The implicit inflation target: its path, the parameters behind it, and how far to trust them."""

import pandas as pd

from nkbr.report import lookup, posteriors
from nkbr.report.chapter import Chapter
from nkbr.report.figures import responses
from nkbr.report.text import listing, number, percent
from nkbr.results import Bundle, select
from nkbr.studies.implicit_target import figures, tables
from nkbr.studies.implicit_target.selection import OUTPUTS, Fits

TITLE = "The implicit inflation target"
QUESTION = "Which inflation target did the central bank really pursue?"
PAPER = "a particle-filter study of Brazil's target, which follows Amisano and Tristani (2010)."
EXHIBITS = {
    "Table 3.1": "Inflation targets and IPCA",
    "Table 5.1": "Calibrated parameters",
    "Table 5.2": "Priors",
    "Table 5.3": "Posteriors",
    "Table 5.4": "Calibrations for robustness",
    "Table 5.5": "Posteriors under those calibrations",
    "Figure 3.1": "Inflation over 12 months, and the targets",
    "Figure 3.2": "Inflation less the target",
    "Figure 3.3": "The expected real interest rate",
    "Figure 5.1": "The estimated target, with industrial production",
    "Figure 5.2": "The estimated target, with IBC-Br",
    "Figure 5.3": "Both estimated targets",
}
PATHS = {"ibc_br": "Figure 5.2", "industrial_production": "Figure 5.1"}
NEEDS = {
    **dict.fromkeys(["Figure 5.1", "Figure 5.3"], "kalman_industrial_production"),
    **dict.fromkeys(["Figure 5.2", "Table 5.3"], "kalman_ibc_br"),
    **dict.fromkeys(["Table 5.4", "Table 5.5"], "kalman_ibc_br_low"),
}
VARIABLES = {"inflation": "Inflation\npoints", "selic": "Selic rate\npoints", "output": "Output\n%"}
SHOCKS = ["e_r", "e_star", "e_mu", "e_d"]


def _history(chapter: Chapter, history: pd.DataFrame) -> None:
    table = tables.years(history)
    outside = table["year"][(table["IPCA, %"] - table["target, %"]).abs() > table["tolerance"]]
    chapter.heading("The announced target")
    chapter.paragraph(
        f"Of the {len(table)} whole years in this vintage, inflation ended above the announced"
        f" target in {(table['IPCA, %'] > table['target, %']).sum()}, and outside its tolerance"
        f" band in {listing(outside) or 'none'}."
    )
    shown = ["Figure 3.1", "Figure 3.2", *["Figure 3.3"] * ("focus_ipca_12m" in history)]
    if len(shown) < 3:
        chapter.absent("Figure 3.3", "The vintage has no focus_ipca_12m.")
    caption = "Inflation, its announced target, and Selic deflated by expected inflation."
    chapter.figure("history", figures.history(history), caption, shown)
    chapter.table("years", table, "Each year's target and inflation.", ["Table 3.1"], 4, True)
    chapter.explain(r"annual_ipca/.*", "Ours compounds IBGE's rounded monthly rates.")


class _Sections(Fits):
    def __init__(self, chapter: Chapter, results: Bundle) -> None:
        super().__init__(results)
        self.chapter = chapter

    def finding(self) -> None:
        fit = self.first("full", "paper")
        month = self.path(fit).index[-1]
        ends = [one["target_latest"] for one in self.fits if self.path(one).index[-1] == month]
        spread = f" Across {len(ends)} specs: {number(min(ends), 2)}% to {number(max(ends), 2)}%."
        self.chapter.finding(
            f"Implicit inflation target in {month}",
            f"{number(fit['target_latest'], 2)}%",
            f"{self.last(fit)}. With {self.label(fit)}, on {fit.dates}.{spread * (len(ends) > 1)}"
            + f" Do not cite: {fit.flag('max_rhat')}." * bool(fit.flag("max_rhat")),
        )

    def paths(self) -> None:
        chapter = self.chapter
        for sample, heading in {
            "full": "up to the latest month",
            "paper": "on the paper's sample",
        }.items():
            fits = [
                self.best[output, sample] for output in OUTPUTS if (output, sample) in self.best
            ]
            if not fits:
                continue
            chapter.heading(f"The target {heading}")
            for fit in fits:
                chapter.paragraph(self.story(fit))
            chapter.figure(
                f"target_{sample}",
                figures.targets(
                    {f"With {self.label(f)}": self.path(f) for f in fits}, self.inflation
                ),
                "The target given the whole sample. Dotted lines mark each new governor.",
                [PATHS[self.of(fit).output] for fit in fits if sample == "paper"],
            )
        paths = {self.label(fit): self.path(fit) for fit in self.plain if fit.sample == "paper"}
        if len(paths) > 1:
            both = all((output, "paper") in self.best for output in OUTPUTS)
            figure = figures.overlay(paths, self.inflation)
            chapter.figure(
                "targets", figure, "The estimated paths together.", ["Figure 5.3"] * both
            )

    def freedom(self) -> None:
        chapter, main = self.chapter, self.main
        chapter.heading("How freely the target moves")
        if "sd_star" in main:
            data, path = main.frame("data"), self.path(main)
            prior = main.frame("priors").set_index("name")["mean"]["sd_star"]
            chapter.caveat(
                f"The data put the target's monthly change at {number(1200 * main['sd_star'], 2)}"
                f" points (one standard deviation), against {number(1200 * prior, 2)} in the prior."
                " The model's real interest rate has a constant mean, so the target can absorb its"
                " lasting changes: a low real rate reads as a high target, whatever the bank"
                " intended. The path's correlation with Selic less inflation is"
                f" {number(path['mean'].corr(data['selic'] - data['inflation']), 2)}."
            )
        for sample in ("paper", "full"):
            paths = {}
            for fit in self.fits:
                if fit.sample == sample and self.fixed(fit) == ["sd_star"]:
                    values = fit.frame("calibration").set_index("name")["value"]
                    paths[f"Fixed at {number(1200 * values['sd_star'], 2)} points"] = self.path(fit)
            if paths:
                free = self.first(sample)
                paths = {f"Estimated ({self.label(free)})": self.path(free), **paths}
                chapter.figure(
                    f"fixed_{sample}",
                    figures.overlay(paths, self.inflation),
                    "The target when the size of its monthly change, 1200 times sd_star, is fixed.",
                    folded=sample != main.sample,
                )
        if monthly := [fit for fit in self.fits if self.of(fit).monthly]:
            chapter.paragraph(
                "The paper puts quarterly parameters and 12-month changes into a monthly model."
                f" `{monthly[-1].spec}` uses monthly rates of discount and depreciation, seasonally"
                f" adjusted monthly inflation and an HP output gap. {self.story(monthly[-1])}"
            )
            figure = figures.targets({f.dates: self.path(f) for f in monthly}, self.inflation)
            chapter.figure("target_monthly", figure, "The target in the coherent monthly model.")
        chapter.table(
            "overview",
            tables.overview(self.fits),
            "The target under every spec, in % a year, and the probability that it averaged above"
            " the announced one. `particle` specs are second order, `kalman` ones first order.",
        )

    def parameters(self) -> None:
        chapter, results, main = self.chapter, self.results, self.main
        priors = main.frame("priors").set_index("name")
        moved, still = priors.index[priors["shift"].abs() > 2], priors.index[priors["width"] > 0.8]
        chapter.heading("Parameters")
        chapter.paragraph(
            f"With {self.label(main)}, on {main.dates}, "
            + (
                f"the response of policy to inflation is {main.describe('rho_pi')}, and "
                if "rho_pi" in main
                else ""
            )
            + f"the parameters that end over two prior standard deviations from their prior are:"
            f" {listing(moved) or 'none'}. Those whose posterior is at least four fifths as wide as"
            f" the prior are: {listing(still) or 'none'}. {self.published_shift(priors)}"
        )
        caption = (
            "Priors; those of the shocks are ours. `shift` is the median's move in prior"
            " standard deviations, and `width` the ratio of the interquartile ranges."
        )
        chapter.table("priors", tables.priors(results, main), caption, ["Table 5.2"])
        draws, curves = main.frame("draws"), main.frame("prior_densities")
        caption = f"Priors and posteriors of {main.spec}, {main.dates}."
        chapter.figure("posteriors", posteriors.densities(draws, curves), caption)
        robust = [f for f in self.fits if set(tables.ROBUSTNESS) <= set(self.fixed(f))]
        caption, cited = "The calibrated parameters.", ["Table 5.1", *["Table 5.4"] * bool(robust)]
        table = tables.calibrations(results, [main, *self.fits])
        chapter.table("calibration", table, caption, cited, digits=4, folded=True)
        groups = [
            (
                "paper",
                [f for f in self.plain if f.sample == "paper"],
                "on the paper's sample",
                ["Table 5.3"],
            ),
            ("robustness", robust, "under the low and the high calibration", ["Table 5.5"]),
            ("full", [f for f in self.plain if f.sample == "full"], "on the full sample", []),
        ]
        for name, fits, words, cited in groups:
            if fits:
                table = tables.posteriors(results, fits)
                chapter.table(
                    f"estimates_{name}", table, f"Posteriors {words}.", cited, folded=True
                )
        chapter.explain(
            "particle_.*",
            "The paper states no shocks, shock sizes or observation equations; ours may differ.",
        )
        shocks = {name: lookup.meanings(results)[name] for name in SHOCKS}
        lines, frame = {"response": "At the posterior mean"}, main.frame("responses")
        chapter.figure(
            "responses",
            responses(frame, lines, VARIABLES, shocks, "months", "95% credible band"),
            "First-order responses to one-standard-deviation shocks. The paper says that a"
            " random-walk target leaves none; but relative to the target, the model is stationary.",
        )

    def published_shift(self, priors: pd.DataFrame) -> str:
        published = lookup.printed(self.results, self.main.spec, "paper")
        shifts = [
            abs(published[k] - p["mean"]) / p["sd"] for k, p in priors.iterrows() if k in published
        ]
        if not shifts:
            return ""
        return f"The published means moved by at most {max(shifts):.1f} prior standard deviations."

    def computation(self) -> None:
        chapter, main = self.chapter, self.main
        flagged = [f"{fit.spec} ({fit.sample})" for fit in self.fits if fit.flag("max_rhat")]
        size = min(fit["min_ess"] for fit in self.fits)
        chapter.heading("Convergence")
        chapter.paragraph(
            f"R-hat, which is near 1 when chains agree, is at most"
            f" {max(fit['max_rhat'] for fit in self.fits):.2f}. The smallest effective sample is"
            f" {size:.0f} draws, so a posterior mean's simulation error is at most about"
            f" {percent(size**-0.5)} of its standard deviation."
        )
        if several := [f"{fit.spec} ({fit.sample})" for fit in self.fits if fit["peaks"] > 1]:
            chapter.caveat(
                f"The first-order posterior has more than one peak for {listing(several)}. Chains"
                " set out around the highest one found, so their bands may leave out the others."
            )
        if flagged:
            chapter.caveat(f"These chains are too short to cite: {listing(flagged)}.")
        caption = "`acceptance` is the random walk's; `moved` is the share of draws that are new."
        chapter.table("chains", tables.diagnostics(self.fits), caption, folded=True)
        names = list(main.frame("priors")["name"])
        figure = posteriors.traces(main.frame("draws"), names)
        chapter.figure("traces", figure, f"The chains of {main.spec}, {main.dates}.", folded=True)
        if "filters" in self.results:
            columns = ["spec", "sample", "proposal", "used", "particles", "mean", "sd"]
            caption = (
                "Each particle filter's log-likelihood over repeated runs, at the posterior's"
                " centre. `generic` is the paper's. Chains need an sd near 1 or less."
            )
            chapter.table(
                "filters", self.results["filters"][columns], caption, digits=4, folded=True
            )


def _missing(chapter: Chapter, results: Bundle) -> None:
    """Give each exhibit without a counterpart the reason why its own spec was not run."""
    shown = {exhibit for block in chapter.blocks for exhibit in block.get("paper", ())}
    for exhibit, spec in NEEDS.items():
        if exhibit not in shown and "notices" in results:
            notes = select(results["notices"], kind="not run", spec=spec)
            for text in notes["text"][notes["sample"] != "full"]:
                chapter.absent(exhibit, text)


def write(chapter: Chapter, results: Bundle) -> None:
    """Write the chapter."""
    if "history" in results:
        _history(chapter, results["history"])
    if "target" not in results:
        return
    sections = _Sections(chapter, results)
    sections.finding()
    chapter.heading("The model")
    chapter.paragraph(
        "Households and firms face habits, costly investment, and sticky, indexed prices and wages."
        " The central bank sets Selic to bring inflation to a target T that follows a random walk,"
        " and that only shows through inflation, Selic and output growth, each observed with a"
        " small error. Other variables are logarithms, and an equation with a date t+1 holds in"
        " expectation. The paper lists neither shocks nor observation equations: these are ours."
    )
    chapter.equations(results["equations"])
    symbols = results["glossary"].query("kind == 'variable'")[["name", "meaning"]]
    chapter.table(
        "variables", symbols, "The variables, by their names in the model file.", folded=True
    )
    sections.paths()
    sections.freedom()
    sections.parameters()
    sections.computation()
    _missing(chapter, results)
