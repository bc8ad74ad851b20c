"""The closed economy: the policy response and its sets, then the thesis's own estimates."""

from nkbr.report import lookup
from nkbr.report.chapter import Chapter
from nkbr.report.claims import Ruling
from nkbr.report.lookup import Estimates, each
from nkbr.report.text import number, percent
from nkbr.results import Bundle
from nkbr.studies.closed_economy import robustness
from nkbr.studies.common.fiml import figures, rulings, sections, words
from nkbr.studies.common.fiml.rulings import between, with_set
from nkbr.studies.common.fiml.thesis import Thesis, from_published, long_sample

TITLE = "Closed economy"
QUESTION = "How forward-looking is inflation, and how hard does the central bank lean against it?"
PAPER = "chapter 2 of the thesis of three essays, which follows Cho and Moreno (2006)."
EXHIBITS = {
    "Table 2.1": "FIML estimates",
    "Table 2.2": "Autocorrelations of the shocks",
    "Table 2.3": "Cross-correlations of the shocks",
    "Table 2.4": "Ljung-Box tests",
    "Table 2.5": "Jarque-Bera tests",
    "Table 2.6": "Bootstrap intervals",
    "Figure 2.1": "Actual and fitted inflation",
    "Figure 2.2": "Actual and fitted output gap",
    "Figure 2.3": "Actual and fitted interest rate",
    "Figure 2.4": "Bootstrap and asymptotic densities",
    "Figure 2.5": "Responses under the estimated and the bootstrap beta",
}


def _white_noise(fit: Estimates) -> Ruling:
    verdict, evidence = between(fit, "rho_mp", 0, 0)
    return Ruling(verdict, evidence.replace("ρ(v)", "the shock's persistence"))


def _restates(fit: Estimates) -> bool:
    """Whether delta cannot be told from what inflation's autocorrelation alone implies."""
    flat = fit["delta.flat_curve"]
    return abs(fit["delta"] - flat) < 0.05 or fit.covers("delta.set", flat)


def _forward_looking(fit: Estimates) -> Ruling:
    if not _restates(fit):
        return between(fit, "delta", 0.5)
    return Ruling(
        "cannot tell",
        f"On {fit.dates}, the weight on expected inflation is {with_set(fit, 'delta')}. Inflation"
        " that only followed its own past, with its autocorrelation of"
        f" {number(fit['pi.autocorrelation'], 2)}, would give {number(fit['delta.flat_curve'])}."
        " So the weight is no evidence that price setters look ahead.",
    )


def _bias(fit: Estimates) -> Ruling | None:
    """On the thesis's sample, its own experiment decides."""
    own = Estimates(fit.results, words.REALISED, fit.sample)
    if not from_published(own):
        return rulings.bias(fit)
    low, count = own["beta.share_below_truth"], int(own["bootstrap.replications"])
    return Ruling(
        rulings.downward([(low, count)]),
        f"In the thesis's own bootstrap, with a true β of {number(own['beta.bootstrap_truth'])},"
        f" {percent(low)} of {count:,} estimates are too low, and their median is"
        f" {number(own['beta.bootstrap_median'])}.{long_sample(own)}",
    )


CLAIMS: list[tuple[str, str, rulings.Judge]] = [
    (
        "The central bank moves the interest rate more than one for one with expected inflation.",
        "Section 2.7",
        rulings.taylor_principle,
    ),
    (
        "Inflation depends more on its expected than on its past value.",
        "Section 2.6.1",
        _forward_looking,
    ),
    (
        "The central bank smooths: it carries over most of last quarter's interest rate.",
        "Section 2.6.1",
        lambda fit: between(fit, "rho", 0.5),
    ),
    ("Shocks to the policy rule are not autocorrelated.", "Section 2.6.1", _white_noise),
    ("The estimate of the policy response is biased downward.", "Section 2.7", _bias),
]


def _answer(fit: Estimates) -> str:
    white, text = Estimates(fit.results, words.WHITE, fit.sample), [sections.policy_response(fit)]
    text.append(f"The response within the quarter is {with_set(fit, 'short_run')}.")
    if white and _white_noise(fit).verdict == "fails":
        text.append(
            f"The thesis's model gives a β of {number(white['beta'])}, but only by taking policy"
            " shocks for white noise, which the data rejects."
        )
    weight = f"weight on expected inflation, {number(fit['delta'], 2)},"
    if _restates(fit):
        text.append(
            f"Nor can this model say how forward-looking inflation is: its {weight} does little"
            " more than restate inflation's autocorrelation."
        )
    else:
        text.append(f"The weight on expected inflation is {with_set(fit, 'delta')}.")
    return " ".join(text)


def _estimates(chapter: Chapter, fit: Estimates) -> None:
    text = (
        f"The short-run response is {with_set(fit, 'short_run')}, smoothing is"
        f" {with_set(fit, 'rho')}, and the shock's persistence is {with_set(fit, 'rho_mp')}."
    )
    if white := Estimates(fit.results, words.WHITE, fit.sample):
        text += (
            f" Persistence gains {number(fit['loglik'] - white['loglik'])} log points. Without it"
            f" β would be {number(white['beta'])}."
        )
    sections.estimates(chapter, fit, text, [words.WHITE])


def _expectations(chapter: Chapter, fits: list[Estimates]) -> None:
    chapter.heading("The weight of expectations")
    found = [
        f"On {fit.dates} the autocorrelation is {number(fit['pi.autocorrelation'], 2)}, which gives"
        f" {number(fit['delta.flat_curve'])}; δ is {with_set(fit, 'delta')}, and the slope λ is"
        f" {number(fit['lambda'], 2)}."
        for fit in fits
    ]
    chapter.paragraph(
        "If the Phillips curve is flat, the model makes inflation follow its own past alone, and"
        " the weight δ on expected inflation is 1/(1 + inflation's autocorrelation). Any"
        " inflation that returns to its mean then has a δ above one half, however people form"
        f" their expectations. {' '.join(found)}"
        + " So δ is no evidence that price setters look ahead."
        * all(map(_restates, fits))
    )


def _thesis_responses(chapter: Chapter, results: Bundle) -> None:
    if "published_responses" not in results:
        return
    printed = lookup.printed(results, words.REALISED, "paper")
    estimate, mean = (number(printed[name]) for name in ("beta", "beta.bootstrap_mean"))
    chapter.paragraph(
        f"The thesis finds a bootstrap mean of {mean} for a β of {estimate}, and concludes that its"
        " estimate is too low. That does not follow from those two numbers: draws that lie above"
        " the value they were simulated at would show an estimator that errs upward. The figure"
        " shows what the difference between the two values does."
    )
    frame = results["published_responses"].copy()
    frame.loc[frame["variable"] == "y", ["response", "mean"]] *= 100
    lines = {"response": f"Its estimate, β = {estimate}", "mean": f"Its bootstrap mean, β = {mean}"}
    variables = words.VARIABLES | {"pi": "Inflation\n% a quarter"}
    chapter.figure(
        "responses_thesis",
        figures.responses(frame, lines, variables=variables),
        "Responses to shocks of one percentage point, at the thesis's published parameters, as β"
        " alone changes.",
        ["Figure 2.5"],
    )


def write(chapter: Chapter, results: Bundle) -> None:
    """Write the chapter."""
    fits = sections.sound_fits(results)
    chapter.answer(_answer(fits[0]) if fits else sections.NOT_RUN)
    for text, source, judge in CLAIMS:
        rulings.claim(chapter, results, text, source, judge)
    if "equations" not in results:
        return
    chapter.paragraph(
        "Three equations join quarterly IPCA inflation, the gap between industry's value added and"
        " its HP trend, and the Selic rate. A value dated t+1 is its expectation at t, and each"
        " equation also has an intercept. We solve the model under rational expectations and"
        " maximise its likelihood, from many starts."
    )
    chapter.equations(results["equations"])
    if fits:
        chapter.heading("The policy response")
        chapter.paragraph(
            "The thesis takes the policy shock for white noise. But a rate that moves slowly may"
            " reflect smoothing, ρ, or lasting departures from the rule, and the two are hard to"
            " tell apart (Rudebusch 2002). So we let the shock carry over a share ρ(v) of its last"
            " value. The rate responds to expected inflation by (1−ρ)β within the quarter, and by"
            " β in the long run. A large β with a ρ near 1 gives the same short-run response as a"
            " small one with less smoothing."
        )
        for fit in fits:
            _estimates(chapter, fit)
        sections.coverage(chapter, results)
        sections.periods(chapter, results)
        _expectations(chapter, fits)
        sections.responses(chapter, results, "responses")
    robustness.variations(chapter, results)
    robustness.real_time(chapter, results)
    thesis = Thesis(chapter, results, 2, 3)
    if each(results, [words.WHITE]):
        thesis.white_noise()
    thesis.method()
    thesis.bootstrap()
    _thesis_responses(chapter, results)
