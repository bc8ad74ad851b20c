"""The paper's conclusions, judged by the size-correct sets alone.

The judges, or main specs, are those of its tables 2 to 5 with few instruments. All must agree.
A set rules a value out only if its wide form does, and admits one only if its narrow form does.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import pandas as pd

from nkbr.report.chapter import Chapter
from nkbr.report.claims import Ruling, Verdict, by_interval
from nkbr.report.lookup import Estimates
from nkbr.report.text import interval, listing, number
from nkbr.studies.phillips_curve.words import CORRECTED, count, ends

FEW = 10  # instruments. With more, the test has little power, and its cutoff hangs on the process
FLAT = 1.5e-4  # no slope on the grid is zero; at its highest theta, all are below this
MICRO = (1.3, 3.8)  # the months that a price lasts in the microdata which the paper cites
SURVEY_MONTHS = 4  # the paper's estimate, which it takes to agree with those
WIDE, NARROW = f"{CORRECTED}wide.", f"{CORRECTED}narrow."


def _agreed(verdicts: list[Verdict]) -> Verdict:
    return verdicts[0] if len(set(verdicts)) == 1 else "cannot tell"


def _filled(fit: Estimates, prefix: str = CORRECTED) -> bool:
    return not math.isnan(fit[f"{prefix}omega"])


def _flat(fit: Estimates) -> Verdict:
    if fit.get(f"{NARROW}lambda", "lower") < FLAT:
        return "holds"
    return "fails" if fit.get(f"{WIDE}lambda", "lower") >= FLAT else "cannot tell"


def _specs(part: int, kept: list[Estimates], every: list[Estimates]) -> str:
    return f"{count(part, len(kept))} main specs{' not rejected' * (len(kept) < len(every))}"


@dataclass(frozen=True)
class Panel:
    """The specs that judge on one sample."""

    fits: list[Estimates]
    specs: pd.DataFrame
    basis: str  # the opening of a sentence about the sample

    @classmethod
    def of(cls, fits: list[Estimates], specs: pd.DataFrame) -> Self:
        """Chosen from a sample's fits. If the settings leave none of the usual ones, all judge."""
        main = specs["exhibit"].isin([f"Table {n}" for n in range(2, 6)])
        usual = [fit for fit in fits if main[fit.spec] and fit["instruments"] <= FEW]
        stand_in = fits[0].frame("samples")["series"].str.contains("real_wage_bill").any()
        basis = f"On {fits[0].dates}{', with a stand-in for the labour share' * bool(stand_in)}"
        return cls(usual or fits, specs, basis)

    def under(self, expectations: str) -> list[Estimates]:
        """The fits of one kind of expectations."""
        return [f for f in self.fits if self.specs.at[f.spec, "expectations"] == expectations]

    def hull(self, fits: list[Estimates], name: str) -> str:
        """The range of a parameter over all of these sets."""
        found = pd.DataFrame([ends(fit, CORRECTED + name) for fit in fits])
        text = interval(found[0].min(), found[1].max(), 2)
        if name == "duration":
            text += " months" + ", the longest tried" * bool(found[1].max() > 99)
        return text

    def _between(
        self, expectations: str, name: str, above: float, below: float, finding: str
    ) -> Ruling | None:
        """``finding`` has places for how many sets lie between the limits, and for their hull."""
        if not (own := self.under(expectations)):
            return None
        if not (fits := [fit for fit in own if _filled(fit)]):
            return Ruling("cannot tell", f"{self.basis}, every such set is empty.")
        verdicts = [by_interval(*ends(fit, WIDE + name), above, below) for fit in fits]
        plain = [by_interval(*ends(fit, CORRECTED + name), above, below) for fit in fits]
        clear, inside = verdicts.count("holds"), plain.count("holds")
        specs = _specs(inside, fits, own)
        if clear < inside:
            specs += f" ({clear or 'none'} beyond doubt about the cutoffs)"
        hull = self.hull(fits, "gamma_f" if name == "forward_excess" else name)
        return Ruling(_agreed(verdicts), f"{self.basis}, {finding.format(specs=specs, hull=hull)}")

    def not_rejected(self) -> Ruling:
        """Whether the sets have any points."""
        verdicts: list[Verdict] = [
            "holds" if _filled(f, NARROW) else "cannot tell" if _filled(f, WIDE) else "fails"
            for f in self.fits
        ]
        empty = self.specs.loc[[fit.spec for fit in self.fits if not _filled(fit)]]
        text = f"{self.basis}, the size-correct test rejects {count(len(empty), len(self.fits))}"
        text += " main specs"
        if 0 < len(empty) < len(self.fits):
            kinds, sets = (listing(empty[k].unique()) for k in ("expectations", "set"))
            text += f", under {kinds} expectations with the instruments {sets}"
        if not len(empty):
            borderline = "cannot tell" in verdicts
            text += (
                ", but it nearly rejects some" if borderline else ". That is no proof of the curve"
            )
        return Ruling(_agreed(verdicts), f"{text}.")

    def forward(self) -> Ruling | None:
        """Whether gamma_f exceeds gamma_b under rational expectations.

        In a flat curve it does for any inflation that returns to its mean, which is no evidence.
        """
        finding = "the whole size-correct set says so in {specs}."
        finding += " The sets give expected inflation a weight of {hull}."
        ruling = self._between("rational", "forward_excess", 0, math.inf, finding)
        flat = any(_flat(fit) != "fails" for fit in self.under("rational") if _filled(fit))
        if ruling and ruling.verdict == "holds" and flat:
            doubt = "But they admit a flat curve, where that only restates inflation's persistence."
            return Ruling("cannot tell", f"{ruling.evidence} {doubt}")
        return ruling

    def long_lived(self) -> Ruling | None:
        """Whether prices outlast those of the microdata under rational expectations."""
        finding = f"the whole size-correct set lies above the microdata's {MICRO[1]} months in"
        finding += " {specs}. The sets allow {hull}."
        return self._between("rational", "duration", MICRO[1], math.inf, finding)

    def like_microdata(self) -> Ruling | None:
        """Whether they last as long as those under survey expectations."""
        finding = "the size-correct sets allow {hull}. The whole set lies within"
        finding += f" {MICRO[0]} to {SURVEY_MONTHS} months in {{specs}}."
        return self._between("survey", "duration", MICRO[0], SURVEY_MONTHS, finding)

    def flat(self) -> Ruling:
        """Whether the sets admit a flat curve."""
        if not (fits := [fit for fit in self.fits if _filled(fit)]):
            return Ruling("cannot tell", f"{self.basis}, every set is empty.")
        verdicts = [_flat(fit) for fit in fits]
        slopes = pd.DataFrame([ends(fit, f"{CORRECTED}lambda") for fit in fits])
        flat = int((slopes[0] < FLAT).sum())
        specs = _specs(flat, fits, self.fits) + ", some only just" * (
            verdicts.count("holds") < flat
        )
        text = (
            f"{self.basis}, the size-correct set admits a flat curve in {specs}. The effect need"
            " not be zero: a labour share 1% higher may add up to"
            f" {number(slopes[1].max(), 2)} points to monthly inflation."
        )
        return Ruling(_agreed(verdicts), text)


CLAIMS: list[tuple[str, str, Callable[[Panel], Ruling | None]]] = [
    ("The data do not reject the hybrid Phillips curve.", "Abstract", Panel.not_rejected),
    (
        "Under rational expectations, expected inflation weighs more than past inflation.",
        "Abstract and Table 2",
        Panel.forward,
    ),
    (
        "Under rational expectations, prices last longer than in microdata.",
        "Section 4.2 and Table 2",
        Panel.long_lived,
    ),
    (
        "Under survey expectations, prices last about as long as in microdata.",
        "Abstract and Table 3",
        Panel.like_microdata,
    ),
    ("The labour share has no significant effect on inflation.", "Abstract", Panel.flat),
]


def register(chapter: Chapter, panels: dict[str, Panel]) -> None:
    """Judge every claim on the samples that have a panel."""
    for text, source, judge in CLAIMS:
        today, paper = (judge(panels[k]) if k in panels else None for k in ("full", "paper"))
        chapter.claim(text, source, today, paper)
