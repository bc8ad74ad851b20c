"""What a quarterly economy's sets allow us to conclude."""

import math
from collections.abc import Callable

import pandas as pd

from nkbr.report.chapter import Chapter
from nkbr.report.claims import Ruling, Verdict, by_interval
from nkbr.report.lookup import Estimates
from nkbr.report.text import listing, number, percent
from nkbr.results import Bundle, select
from nkbr.studies.common.fiml import words

LEAST_COVERAGE = 0.92
Judge = Callable[[Estimates], Ruling | None]


def claim(chapter: Chapter, results: Bundle, text: str, source: str, judge: Judge) -> None:
    """Register a conclusion, judged by the spec with a persistent policy shock on each sample."""
    fits = (Estimates(results, words.SOUND, sample) for sample in ("full", "paper"))
    today, paper = (judge(fit) if fit else None for fit in fits)
    chapter.claim(text, source, today, paper)


def with_set(fit: Estimates, name: str) -> str:
    """Such as "1.04 (95% set 0 to 12.3)"."""
    if f"{name}.set" not in fit:
        return number(fit[name])
    value = "about 0" if 0 < abs(fit[name]) < 1e-5 else number(fit[name])
    return f"{value} (95% set: {extent(fit, name)})"


def extent(fit: Estimates, name: str) -> str:
    """A quantity's set in words; empty if it has none."""
    return fit.interval(f"{name}.set") if f"{name}.set" in fit else ""


def degenerate(fit: Estimates) -> str:
    """What is wrong with a fit that stopped short of a peak or ran into a limit."""
    names = [k for k in words.coefficients(fit) if "upper" in words.side(fit, k)]
    if names:
        return f"the best fit has {listing(map(words.symbol, names))} on the upper bound"
    return "the search stopped short of a peak" if fit.flag("loglik") else ""


def undercovers(fit: Estimates, name: str) -> bool:
    """Whether a set's coverage, under either kind of shocks, is too low for simulation error."""
    kinds = [f"{name}.set.coverage{kind}" for kind in ("", "_realistic", "_normal")]
    return any(fit[k] + 2 * fit.get(k, "std_error") < LEAST_COVERAGE for k in kinds)


def bounds(fit: Estimates, quantity: str) -> tuple[float, float]:
    """The ends of a quantity's interval."""
    return fit.get(quantity, "lower"), fit.get(quantity, "upper")


def doubt(fit: Estimates, name: str) -> str:
    """Why a set should decide nothing; empty if it may."""
    if undercovers(fit, name):
        return "the set holds the truth too seldom in simulation"
    return degenerate(fit)


def between(fit: Estimates, name: str, above: float, below: float = math.inf) -> Ruling:
    """Of the claim that a quantity lies in a range. A borderline or doubtful set cannot tell."""
    evidence = f"On {fit.dates}, {words.symbol(name)} is {with_set(fit, name)}."
    if f"{name}.set" not in fit:
        return Ruling("cannot tell", f"{evidence} The settings ask for no set.")
    verdict, firm = (
        by_interval(*bounds(fit, f"{name}.{k}"), above, below) for k in ("set", "set.wide")
    )
    if verdict == "cannot tell":
        return Ruling(verdict, evidence)
    if why := doubt(fit, name) or ("the margin is within simulation error" * (firm != verdict)):
        return Ruling("cannot tell", f"{evidence} That decides nothing, since {why}.")
    return Ruling(verdict, evidence)


def taylor_principle(fit: Estimates) -> Ruling:
    """Of a long-run response above one for one."""
    return between(fit, "beta", 1)


def downward(shares: list[tuple[float, int]]) -> Verdict:
    """Of a downward bias, from the share of estimates below the truth in each experiment."""
    distances = [(share - 0.5) * 2 * math.sqrt(count) for share, count in shares]
    if min(distances) > 3:
        return "holds"
    return "fails" if max(distances) < -3 else "cannot tell"


def bias(fit: Estimates) -> Ruling | None:
    """Of a downward bias in beta. It must show at the low and at the high values in its set."""
    if "beta.set" not in fit:
        return None
    draws = select(fit.frame("test_draws"), quantity="beta", use="normal")
    lower, upper = bounds(fit, "beta.set")
    # On a bound the estimate can err one way only.
    ends = draws["value"].isin([0, fit.frame("tests").query("quantity == 'beta'")["value"].max()])
    draws = draws[draws["value"].between(lower, upper) & ~ends]
    if draws["value"].nunique() < 2:
        return Ruling("cannot tell", f"On {fit.dates}, too few samples were simulated.")
    low = draws["value"] < pd.Series(draws["value"].unique()).median()
    halves = [draws[low], draws[~low]]
    shares = [((half["estimate"] < half["value"]).mean(), len(half)) for half in halves]
    first, second = (
        f"{percent(share)} of {count} with a true β of"
        f" {' to '.join(number(v) for v in half['value'].agg(['min', 'max']).unique())}"
        for half, (share, count) in zip(halves, shares, strict=True)
    )
    local = fit["beta.set.local"] == 1
    caution = "These climbs start at the truth, and so may miss a higher peak."
    return Ruling(
        "cannot tell" if local else downward(shares),
        f"In simulated samples like {fit.dates}, the estimate is too low in {first}, and in"
        f" {second}. {caution if local else 'Without bias it would be in half.'}",
    )
