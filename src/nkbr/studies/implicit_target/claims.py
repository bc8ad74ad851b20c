"""The paper's conclusions, judged by the anchored model, and the chapter's answer."""

from collections.abc import Mapping

from nkbr.report.chapter import Chapter
from nkbr.report.claims import Ruling, by_probability
from nkbr.report.lookup import Estimates
from nkbr.report.text import listing, number, percent
from nkbr.studies.implicit_target.selection import chance, decimal, ending, extremes, span

LEAST_COVERAGE = 0.9  # below which, beyond its simulation error, a 95% interval supports nothing
# By quantity: the claim, where the paper makes it, and what its ``.excess`` measures.
CLAIMS = {
    "above_2008_09": (
        "In the crisis of 2008–2009 the central bank aimed above its announced target.",
        "Sections 5.5 and 6",
        "In 2008–2009 the target less the announced one averages",
    ),
    "above_2011_14": (
        "From 2011 to 2014, under Tombini, the central bank aimed above its announced target.",
        "Sections 5.5 and 6",
        "From 2011-01 to 2014-05 the target less the announced one averages",
    ),
    "rise_2011": (
        "The target exceeded the announced one by more under Tombini than under Meirelles.",
        "Section 6",
        "From the 2004–2010 average to that of 2011-01 to 2014-05, the target less the announced"
        " one changes by",
    ),
}
NO_RESPONSES = "With a random-walk target, the model has no impulse responses."
PERIODS = {"above_2008_09": "in 2008–2009", "above_2011_14": "from 2011 to mid-2014"}


def doubt(fit: Estimates, name: str) -> str:
    """Why nothing may be concluded from an interval; empty if it can be trusted."""
    if flag := fit.flag("max_rhat"):
        return f"The sampler is not reliable here: {flag}."
    coverage = f"{name}.coverage"
    if fit[coverage] + 2 * fit.get(coverage, "std_error") < LEAST_COVERAGE:
        return (
            f"The 95% interval holds the truth in only {percent(fit[coverage])} of fresh samples."
        )
    return ""


def judge(fit: Estimates, name: str) -> Ruling:
    """Of the claim that an average is positive. Within its simulation error, no side wins."""
    if name not in fit:
        return Ruling("cannot tell", f"The sample, {fit.dates}, does not span these months.")
    if why := doubt(fit, name):
        return Ruling("cannot tell", why)
    low, high = (by_probability(fit[name] + k * fit.get(name, "std_error")) for k in (-2, 2))
    measure = CLAIMS[name][2] if name in CLAIMS else "The target less the announced one is"
    return Ruling(
        low if low == high else "cannot tell",
        f"{measure} {decimal(fit[f'{name}.excess'])} points (95% credible interval"
        f" {span(fit, f'{name}.excess')}), and is positive with a probability of"
        f" {chance(fit[name])}. This is the anchored model on {fit.dates}.",
    )


def _responses(fit: Estimates) -> Ruling:
    frame = fit.frame("responses").query("variable == 'output' and shock == 'e_r'")
    peak = frame.loc[frame["response"].abs().idxmax()]
    return Ruling(
        "fails",
        "Relative to the target the model has a steady state, and so responses. On"
        f" {fit.dates}, the response of output to a typical policy shock peaks at"
        f" {number(peak['response'], 2)}% after {peak['period']} months.",
    )


def register(
    chapter: Chapter, sound: Mapping[str, Estimates], replicas: Mapping[str, Estimates]
) -> None:
    """Judge each conclusion. Both mappings give a fit by sample, if it was run."""
    for name, (text, source, _) in CLAIMS.items():
        today, paper = (judge(sound[k], name) if k in sound else None for k in ("full", "paper"))
        chapter.claim(text, source, today, paper)
    today, paper = (_responses(replicas[k]) if k in replicas else None for k in ("full", "paper"))
    chapter.claim(NO_RESPONSES, "Sections 5.3 and 6", today, paper)


def answer(sound: Mapping[str, Estimates]) -> str:
    """From the longest sample of the anchored model."""
    if not sound:
        return (
            "This build cannot tell. The answer needs the anchored model, which parts the target"
            " from the neutral real rate with the help of the Focus survey, and it was not run."
        )
    fit = next(iter(sound.values()))
    if why := doubt(fit, "target_path"):
        return f"This build cannot tell. {why}"
    periods = PERIODS | {"above_latest": f"in {fit.frame('target').index[-1]}"}
    verdicts = {words: judge(fit, k).verdict for k, words in periods.items() if k in fit}
    frames = {
        "holds": " With a probability of 95% or more, it stood above the announced target {}.",
        "fails": " With a probability of 95% or more, it stood below the announced target {}.",
        "cannot tell": " The data cannot tell whether it stood above the announced target {}.",
    }
    said = [
        frame.format(listing(found))
        for verdict, frame in frames.items()
        if (found := [words for words in verdicts if verdicts[words] == verdict])
    ]
    return (
        f"Judged by Selic, inflation, output and the Focus survey on {fit.dates}, the target that"
        f" policy was consistent with ran {extremes(fit)}. It was {ending(fit)}.{''.join(said)}"
    )
