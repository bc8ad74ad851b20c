"""A paper's conclusions, each judged on today's data and on the paper's own sample."""

from typing import Literal, NamedTuple

Verdict = Literal["holds", "fails", "cannot tell"]
VERDICTS: list[Verdict] = ["holds", "fails", "cannot tell"]
COLUMNS = ["claim", "source", "verdict", "evidence", "verdict_paper", "evidence_paper"]
RULE = (
    "A conclusion holds if the evidence rules out its opposite, and fails if the evidence rules it"
    " out: by a 95% interval or set whose coverage was simulated, by a test of the right size, or"
    " by a posterior probability of 95%. Otherwise the data cannot tell. A conclusion that only"
    " reports a test's outcome holds if a test of the right size has the same outcome."
)


class Ruling(NamedTuple):
    """A verdict, and one or two sentences with the computed numbers behind it."""

    verdict: Verdict
    evidence: str


def by_interval(lower: float, upper: float, above: float, below: float) -> Verdict:
    """Of the claim that a quantity lies between ``above`` and ``below``, which may be infinite."""
    if above <= lower <= upper <= below:
        return "holds"
    return "fails" if upper < above or lower > below else "cannot tell"


def by_probability(probability: float, level: float = 0.95) -> Verdict:
    """Of a claim with this posterior probability."""
    if probability >= level:
        return "holds"
    return "fails" if probability <= round(1 - level, 12) else "cannot tell"
