"""The paper's conclusions, judged by the Bayesian fits of one sample."""

from collections.abc import Callable

from nkbr.report.chapter import Chapter
from nkbr.report.claims import Ruling, Verdict, by_probability
from nkbr.report.lookup import Estimates
from nkbr.report.text import listing, number, percent
from nkbr.studies.term_structure.words import CLAIM, HORIZONS, SHOCKS, ahead, label

REJECTED = 0.025  # a predictive p-value, of which each fit has two
CHECKS = {"autocorrelation": "are autocorrelated", "kurtosis": "have fat tails"}
BOTH = f"{listing(map(ahead, HORIZONS))} ahead"
RULE = (
    "A shock drives a factor if it has the largest share of the factor's forecast error"
    f" variance both {BOTH}. A verdict needs a posterior probability beyond 95% or 5%, by two"
    " simulation errors, under the paper's shocks and under persistent ones alike. To hold, a claim"
    " also needs a model that the data do not reject."
)


def chance(probability: float) -> str:
    """A share of draws, which cannot show that something is impossible or certain."""
    return percent(min(max(probability, 0.001), 0.999))


def settled(fit: Estimates) -> bool:
    """Whether the runs agree, with enough effective draws."""
    return not fit.flag("max_rhat")


def rejections(fit: Estimates) -> list[str]:
    """The predictive checks that a fit fails by more than their simulation error."""
    names = {kind: f"check.all.{kind}_p" for kind in CHECKS}
    return [k for k, p in names.items() if fit[p] + 2 * fit.get(p, "std_error") <= REJECTED]


def verdict(fits: list[Estimates], event: str) -> Verdict:
    """The verdict that every fit gives. Rejected models can only refute, and not one alone."""
    if not all(settled(fit) and event in fit for fit in fits):
        return "cannot tell"
    ends = (fit[event] + k * fit.get(event, "std_error") for fit in fits for k in (-2, 2))
    found = set(map(by_probability, ends))
    if all(map(rejections, fits)) and (len(fits) == 1 or found == {"holds"}):
        return "cannot tell"
    return found.pop() if len(found) == 1 else "cannot tell"


def under(fits: list[Estimates], say: Callable[[Estimates], str]) -> str:
    """Such as "3% under the paper's shocks and 9% under persistent shocks"."""
    return listing(f"{say(fit)} under {label(fit)}" for fit in fits)


def _ruling(fits: list[Estimates], event: str, text: str) -> Ruling:
    if not all(map(settled, fits)):
        text += " The sampler's runs are too short to rely on."
    elif all(map(rejections, fits)) and (len(fits) == 1 or all(f[event] > 0.5 for f in fits)):
        text += f" But the data reject {'that model' if len(fits) == 1 else 'each model'}."
    return Ruling(verdict(fits, event), text)


def driver(fits: list[Estimates], factor: str) -> Ruling:
    """Whether the shock that the paper names leads a factor."""
    stem = f"{factor}.{CLAIM[factor]}"
    odds = under(fits, lambda fit: chance(fit[f"{stem}.leads"]))
    text = f"On {fits[0].dates}, the probability that they have the largest share of its variance"
    text += f" both {BOTH} is {odds}."
    likeliest = max(HORIZONS, key=lambda h: max(fit[f"{stem}.leads_{h}"] for fit in fits))
    if (alone := under(fits, lambda fit: chance(fit[f"{stem}.leads_{likeliest}"]))) != odds:
        text += f" At {ahead(likeliest)} alone it is {alone}."
    return _ruling(fits, f"{stem}.leads", text)


def backward(fits: list[Estimates]) -> Ruling:
    """Whether past inflation outweighs expected inflation."""
    if not all("delta" in fit for fit in fits):
        return Ruling("cannot tell", "The model file does not estimate δ.")
    weights = under(fits, lambda fit: f"{number(fit['delta'])} ({fit.interval('delta')})")
    text = (
        f"On {fits[0].dates}, expected inflation's weight δ, with its 95% interval, is {weights}."
    )
    return _ruling(fits, "delta.below_half", text)


def fitting(fits: list[Estimates]) -> Ruling:
    """Whether the data reject the model. Passing two checks would not show that it is right."""
    failed = [kind for kind in CHECKS if all(kind in rejections(fit) for fit in fits)]
    kind = (failed or ["autocorrelation"])[0]
    odds = under(fits, lambda fit: chance(fit[f"check.all.{kind}_p"]))
    sure = bool(failed) and all(map(settled, fits))
    text = (
        f"On {fits[0].dates}, {'' if sure else 'it is unclear whether '}the model's forecast errors"
        f" {CHECKS[kind]}. The share of its own simulated samples that look as bad is {odds}."
    )
    return Ruling("fails" if sure else "cannot tell", text)


def register(chapter: Chapter, today: list[Estimates], paper: list[Estimates]) -> None:
    """Give the chapter all five claims, whatever was run."""

    def claim(text: str, source: str, judge: Callable[..., Ruling], *more: str) -> None:
        now, then = (judge(fits, *more) if fits else None for fits in (today, paper))
        chapter.claim(text, source, today=now, paper=then)

    for factor, shock in CLAIM.items():
        name = SHOCKS[shock].replace("Target", "Inflation-target")
        claim(f"{name} shocks drive the yield curve's {factor}.", "Abstract", driver, factor)
    claim("Past inflation outweighs expected inflation in price setting.", "Section 5", backward)
    claim("The data do not reject the model.", "Section 4.2", fitting)
