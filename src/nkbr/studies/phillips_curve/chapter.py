"""The Phillips curve: Anderson-Rubin sets, ordinary GMM beside them, and the test's size."""

import pandas as pd

from nkbr.report import lookup
from nkbr.report.chapter import Chapter
from nkbr.report.lookup import Estimates, each
from nkbr.report.text import number, percent
from nkbr.results import Bundle
from nkbr.studies.phillips_curve import figures
from nkbr.studies.phillips_curve.figures import shape

TITLE = "Phillips curve"
QUESTION = "What do the data say about price setting, once weak instruments are allowed for?"
PAPER = "Aragón and Medeiros, on identification-robust estimation of Brazil's Phillips curve."
EXHIBITS = {
    "Table 1": "Instrument sets",
    "Table 2": "Estimates under rational expectations",
    "Table 3": "Estimates under survey expectations",
    "Table 4": "Estimates with linear trends",
    "Table 5": "Estimates with HP trends",
    "Table 6": "Estimates with other commodity prices",
}
MEANINGS = {
    "pi": "inflation",
    "mc": "marginal cost",
    "h": "output gap",
    "pc": "commodity inflation",
    "wi": "wage inflation",
}
PICTURES = {
    "mean": (["Table 2", "Table 3"], "marginal cost around its mean"),
    "linear": (["Table 4"], "marginal cost around a linear trend"),
    "hp": (["Table 5"], "marginal cost and output around HP trends"),
    "commodities": (["Table 6"], "other commodity prices as instruments"),
}
WEAK = 10  # the usual rule of thumb for a first-stage F


def _exhibit(spec: pd.Series) -> str:
    if spec["prices"] != "ic_br" or spec["months"] != 1:
        return "Table 6"
    base = "Table 2" if spec["expectations"] == "rational" else "Table 3"
    return {"linear": "Table 4", "hp": "Table 5"}.get(spec["trend"], base)


def _cell(fit: Estimates, quantity: str, scale: float = 1) -> str:
    value, lower, upper = (scale * fit.get(quantity, k) for k in ("value", "lower", "upper"))
    return "–" if pd.isna(value) else f"{value:.2f} ({lower:.2f}, {upper:.2f})".replace("-", "−")


def _sets_table(fits: list[Estimates], prefix: str = "") -> pd.DataFrame:
    return pd.DataFrame(
        {"spec": fit.spec, "sample": fit.sample}
        | {name: _cell(fit, prefix + name) for name in ("theta", "omega", "gamma_f", "gamma_b")}
        | {"100 lambda": _cell(fit, f"{prefix}lambda", 100)}
        | {"months": _cell(fit, f"{prefix}duration")}
        | {"largest p": round(fit[f"{prefix}max_p"], 4), "set": shape(fit, prefix)}
        for fit in fits
    )


def _finding(chapter: Chapter, fit: Estimates, stand_in: bool) -> None:
    label = "Weight of expectations in monthly inflation"
    basis = f"on {fit.dates} ({fit.spec}{', with stand-in labour data' * stand_in})"
    if not fit["set.pieces"]:
        text = f"The 95% Anderson-Rubin set is empty {basis}: the data reject this Phillips curve."
        chapter.finding(label, "none fits", text)
        return
    edge = " The set reaches the edge of the values tried." * (fit["set.edges"] > 0)
    text = f"95% Anderson-Rubin interval {fit.interval('gamma_f')}, {basis}.{edge}"
    chapter.finding(label, number(fit["gamma_f"]), text)


def _summary(chapter: Chapter, fits: list[Estimates], kinds: pd.Series) -> None:
    text = f"The sample `{fits[0].sample}` runs from {fits[0].dates}."
    for kind in kinds.unique():
        own = [fit for fit in fits if kinds[fit.spec] == kind]
        kept = [fit for fit in own if fit["set.pieces"]]
        if own:
            text += f" Under {kind} expectations the set is empty in {len(own) - len(kept)} of"
            text += f" {len(own)} specs."
        if kept:
            weights, months = (pd.Series([f[k] for f in kept]) for k in ("gamma_f", "duration"))
            forward = sum(fit.get("gamma_f", "lower") > 0.5 for fit in kept)
            limit = ", the most that the grid allows" * bool(months.median() > 99)
            flat = sum(fit.get("lambda", "lower") < 5e-5 for fit in kept)
            text += (
                f" In the {len(kept)} with a set, the median estimate gives expectations a weight"
                f" of {number(weights.median(), 2)} and has prices last"
                f" {number(months.median(), 2)} months{limit}. The whole set puts that weight"
                f" above a half in {forward} of them, and admits a flat curve (lambda under"
                f" 0.00005) in {flat}."
            )
    chapter.paragraph(text)


def _sets(chapter: Chapter, results: Bundle, fits: list[Estimates]) -> None:
    specs = results["specs"].set_index("spec")
    exhibits = specs.apply(_exhibit, axis=1)
    chapter.heading("Confidence sets")
    chapter.paragraph(
        "Each pair of theta and omega implies a residual. If the pair is right, the instruments"
        " should not predict that residual, however weak they are. The 95% set holds the pairs"
        " that pass this Anderson-Rubin test, and the estimate is the pair with the largest"
        " p-value. An empty set rejects the model. A set at the edge is cut off by the grid, so"
        " that end of its interval is a limit of the search and not of the data."
    )
    for sample in dict.fromkeys(fit.sample for fit in fits):
        _summary(chapter, [fit for fit in fits if fit.sample == sample], specs["expectations"])
    for name, (tables, about) in PICTURES.items():
        panels: dict[str, list[Estimates]] = {}
        for fit in fits:
            if exhibits[fit.spec] in tables:
                panels.setdefault(fit.spec, []).append(fit)
        if panels:
            figure = figures.sets(panels, results["sets"], results["published"])
            caption = f"The sets on a grid of step 0.005, with {about}."
            chapter.figure(f"sets_{name}", figure, caption, folded=name != "mean")
        for table in tables:
            if own := [fit for fit in fits if exhibits[fit.spec] == table]:
                caption = (
                    f"{EXHIBITS[table]}, on the paper's grid of step 0.03. Brackets hold the"
                    " smallest and largest value in the 95% set; months is a price's mean life."
                )
                stem = table.lower().replace(" ", "_")
                chapter.table(stem, _sets_table(own), caption, [table], folded=name != "mean")
    changed = sum(fit["set.pieces"] != fit["fine.set.pieces"] for fit in fits)
    caption = (
        "Every spec on the grid of step 0.005. It changes the number of pieces, or whether there"
        f" are any, in {changed} of {len(fits)} sets."
    )
    chapter.table("fine_grid", _sets_table(fits, "fine."), caption, folded=True)


def _gmm(chapter: Chapter, fits: list[Estimates]) -> None:
    fits = [fit for fit in fits if "gmm.gamma_f" in fit]
    if not fits:
        return
    weak = sum(fit["gmm.first_stage_f.expected"] < WEAK for fit in fits)
    odd = sum(not 0 <= fit["gmm.gamma_f"] <= 1 for fit in fits)
    chapter.heading("Ordinary GMM beside the sets")
    chapter.paragraph(
        "Two-step GMM estimates gamma_f, gamma_b and lambda freely, without the ties that theta"
        " and omega put on them. Its Wald intervals need strong instruments. The first-stage F for"
        f" expected inflation is below the rule of thumb of {WEAK} in {weak} of {len(fits)} fits,"
        f" and the weight of expectations falls outside 0 to 1 in {odd}."
    )
    table = pd.DataFrame(
        {"spec": fit.spec, "sample": fit.sample, "gamma_f, set": _cell(fit, "gamma_f")}
        | {"gamma_f": _cell(fit, "gmm.gamma_f"), "gamma_b": _cell(fit, "gmm.gamma_b")}
        | {"100 lambda": _cell(fit, "gmm.lambda", 100), "p of J": round(fit["gmm.j_p"], 4)}
        | {f"F, {k}": fit[f"gmm.first_stage_f.{k}"] for k in ("expected", "mc")}
        for fit in fits
    )
    caption = (
        "GMM with 95% Wald intervals, beside the Anderson-Rubin interval for gamma_f. F is the"
        " Newey-West statistic of the excluded instruments in each regressor's first stage."
    )
    chapter.table("gmm", table, caption, folded=True)


def _size(chapter: Chapter, fits: list[Estimates]) -> None:
    fits = [fit for fit in fits if "size.rejections" in fit]
    if not fits:
        return
    best, worst = (pick(fits, key=lambda fit: fit["size.rejections"]) for pick in (min, max))
    chapter.heading("Does the 5% test reject 5% of the time?")
    chapter.paragraph(
        f"We simulate {best['size.replications']:.0f} samples of the data's length from an economy"
        " where the curve holds exactly, and test the true parameters. The test rejects them in"
        f" {percent(best['size.rejections'])} of samples at its lowest, with"
        f" {best['instruments']:.0f} instruments, and {percent(worst['size.rejections'])} at its"
        f" highest, with {worst['instruments']:.0f}."
    )
    over = [
        f for f in fits if f["size.rejections"] - 2 * f.get("size.rejections", "std_error") > 0.1
    ]
    if over:
        empty = [fit for fit in fits if not fit["set.pieces"]]
        left = sum(fit["size.max_p"] <= 0.05 for fit in empty)
        more = f" Of the {len(empty)} empty sets among those simulated, {left} would stay empty"
        chapter.caveat(
            f"In {len(over)} of {len(fits)} simulated specs the test rejects the truth clearly more"
            " than twice as often as it should, so their sets are too small."
            + f"{more} under simulated critical values."
            * bool(empty)
        )
    table = pd.DataFrame(
        {"spec": fit.spec, "sample": fit.sample, "instruments": fit["instruments"]}
        | {"rejections, %": 100 * fit["size.rejections"]}
        | {"simulation error": 100 * fit.get("size.rejections", "std_error")}
        | {"chi-square cutoff": fit["size.nominal_critical"]}
        | {"simulated cutoff": fit["size.critical"], "largest p": round(fit["max_p"], 4)}
        | {"largest p, simulated": fit["size.max_p"]}
        for fit in fits
    )
    chapter.table("size", table, "The test on simulated samples, where it should reject 5%.")


def write(chapter: Chapter, results: Bundle) -> None:
    """Write the chapter."""
    names = lookup.meanings(results)
    chapter.paragraph(
        "Monthly inflation depends on expected and past inflation and on real marginal cost, which"
        f" the labour share measures. Theta is the {names['theta']}, omega the {names['omega']},"
        f" and beta the {names['beta']}. The `rational` specs put next month's actual inflation in"
        " place of its expectation, and the `survey` specs the Focus forecast."
    )
    chapter.equations(results["equations"])
    table = results["instruments"].rename(columns=MEANINGS)
    chapter.table("instruments", table, "The lags of each variable in each set.", ["Table 1"])
    if not (fits := each(results)):
        return
    notes = results.get("notices", pd.DataFrame(columns=["kind", "spec", "sample"]))
    replaced = set(notes.loc[notes["kind"] == "stand-in", ["spec", "sample"]].itertuples(False))
    latest = next(fit for fit in fits if fit.sample == fits[-1].sample)
    _finding(chapter, latest, (latest.spec, latest.sample) in replaced)
    _sets(chapter, results, fits)
    _gmm(chapter, fits)
    _size(chapter, fits)
    if any(fit.sample == "paper" for fit in fits):
        chapter.explain(".*", "Our labour share rests on a stand-in for the paper's earnings.")
        chapter.explain(".*commodities_usd.*", "IC-Br in dollars stands in for the CRB index.")
