"""The implicit-target study's estimations, as its chapter chooses among them and words them."""

import pandas as pd

from nkbr.report.lookup import Estimates, each
from nkbr.report.text import listing, percent
from nkbr.results import Bundle, select

OUTPUTS = {"ibc_br": "IBC-Br", "industrial_production": "industrial production"}
ORDERS = {1: "first order", 2: "second order"}
ROBUSTNESS = ["b", "beta", "alpha", "delta"]
HABIT = 0.74  # the paper's, which its robustness checks lower or raise with the other three


def chance(share: float) -> str:
    """A posterior probability. A share of finitely many draws is never a certainty."""
    return percent(min(max(share, 0.001), 0.999))


def decimal(value: float) -> str:
    """To one decimal, as rates are quoted."""
    return f"{round(value, 1) + 0.0:.1f}".replace("-", "−")


def span(fit: Estimates, quantity: str) -> str:
    """A rate's interval."""
    return f"{decimal(fit.get(quantity, 'lower'))} to {decimal(fit.get(quantity, 'upper'))}"


def ending(fit: Estimates) -> str:
    """The target in the sample's last month, against the announced one."""
    return (
        f"{decimal(fit['target_latest'])}% in {fit.frame('target').index[-1]} (95% credible"
        f" interval {span(fit, 'target_latest')}), against an announced"
        f" {fit.frame('target')['announced'].iloc[-1]:g}%"
    )


def extremes(fit: Estimates) -> str:
    """The lowest and the highest of the target's mean path, with their dates."""
    path = fit.frame("target")["mean"]
    return (
        f"between {decimal(path.min())}% ({path.idxmin()}) and {decimal(path.max())}%"
        f" ({path.idxmax()})"
    )


def meanings(fit: Estimates) -> dict[str, str]:
    """What each name in a fit's model stands for."""
    glossary = select(fit.results["glossary"], model=fit.frame("specs")["model"].item())
    words = dict(glossary[["name", "meaning"]].to_numpy())
    return words | {f"{k}.stderr": f"size of errors in {v.lower()}" for k, v in words.items()}


def variation(fit: Estimates) -> str:
    """What a fit's spec changes in its model; empty if nothing."""
    about, words = fit.frame("specs").iloc[0], meanings(fit)
    values = fit.frame("calibration").set_index("name")["value"]
    fixed, freed, parts = about["fixed"].split(), about["freed"].split(), []
    if about["monthly"] and about["model"] == "paper":
        fixed, parts = [k for k in fixed if k not in ("beta", "delta")], ["monthly"]
    if set(ROBUSTNESS) <= set(fixed):
        fixed = [k for k in fixed if k not in ROBUSTNESS]
        parts.append("low calibration" if values["b"] < HABIT else "high calibration")
    if "rho_star" in freed:
        freed = [k for k in freed if k not in ("rho_star", "first_target")]
        parts.append("AR(1) target")
    parts += [f"{words[k]} fixed at {values[k] * (1200 if k == 'sd_star' else 1):g}" for k in fixed]
    return ", ".join(parts + [f"another prior for the {words[k]}" for k in freed])


def label(fit: Estimates) -> str:
    """A fit's spec, in words."""
    about = fit.frame("specs").iloc[0]
    output = OUTPUTS[about["output"]]
    if about["model"] == "anchored":
        parts = ["anchored model", output * (about["output"] != "ibc_br")]
    else:
        parts = [output, ORDERS[about["order"]]]
    return ", ".join(filter(None, [*parts, variation(fit)]))


def story(fit: Estimates) -> str:
    """A fit's path, in words."""
    windows = {"above_2008_09": "in 2008–2009", "above_from_2011": "from 2011 on"}
    chances = [f"{chance(fit[k])} {words}" for k, words in windows.items() if k in fit]
    odds = f" The probability that it averaged above the announced target is {listing(chances)}."
    return (
        f"On {fit.dates} ({label(fit)}), the target runs {extremes(fit)}. It is"
        f" {ending(fit)}.{odds * bool(chances)}"
    )


class Fits:
    """Every estimation. ``replicas`` are of the paper's model, and the ``plain`` ones vary nothing.

    ``sound`` holds the spec that conclusions come from, by sample, the full one first.
    """

    def __init__(self, results: Bundle) -> None:
        self.results, self.history = results, results["history"]
        self.specs = results["specs"].drop_duplicates("spec").set_index("spec")
        self.fits = each(results, list(self.specs.index))
        self.replicas = [fit for fit in self.fits if self.of(fit).model == "paper"]
        self.plain = [fit for fit in self.replicas if not variation(fit)]
        anchored = (fit for fit in self.fits if self.of(fit).sound)
        self.sound = {fit.sample: fit for fit in sorted(anchored, key=lambda fit: fit.sample)}
        # For each output and sample, the highest order among the chains that converged.
        ranked = sorted(self.plain, key=lambda fit: (not fit.flag("max_rhat"), self.of(fit).order))
        self.best = {(self.of(fit).output, fit.sample): fit for fit in ranked}

    def of(self, fit: Estimates) -> pd.Series:
        """A fit's model, order, output and data."""
        return self.specs.loc[fit.spec]

    def fixed(self, fit: Estimates) -> list[str]:
        """The values that a fit's spec sets."""
        return str(self.of(fit).fixed).split()

    def first(self, *samples: str) -> Estimates:
        """The best replica on the first of these samples that has one, with IBC-Br if possible."""
        keys = [(output, sample) for sample in samples for output in OUTPUTS]
        return next((self.best[key] for key in keys if key in self.best), self.replicas[0])

    def twin(self, fit: Estimates) -> Estimates | None:
        """The plain first-order fit on the same output and sample."""
        twins = (
            one
            for one in self.plain
            if (one.sample, self.of(one).output, self.of(one).order)
            == (fit.sample, self.of(fit).output, 1)
        )
        return next(twins, None)
