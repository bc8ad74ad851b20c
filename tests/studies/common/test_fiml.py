"""The rules by which a quarterly economy's sets decide a claim, and its settings."""

import math

import pytest
from economies import CONFIG

from nkbr.config.base import validate
from nkbr.errors import ConfigError
from nkbr.report.lookup import Estimates
from nkbr.results import estimates
from nkbr.studies.common.fiml import rulings
from nkbr.studies.common.fiml.settings import Design


def fit(lower, wide, upper=math.inf, coverage=0.95, flag=""):
    rows = [
        {"quantity": "beta", "value": lower + 0.1},
        {"quantity": "rho", "value": 0.9, "flag": flag},
        {"quantity": "beta.set", "lower": lower, "upper": upper},
        {"quantity": "beta.set.wide", "lower": wide, "upper": upper},
        {"quantity": "beta.set.coverage", "value": coverage, "std_error": 0.02},
    ]
    return Estimates({"estimates": estimates("a", "full", rows)}, "a", "full")


@pytest.mark.parametrize(
    ("found", "verdict", "why"),
    [
        (fit(1.5, 1.2), "holds", "1.50 or more"),
        (fit(0.2, 0.1, upper=0.8), "fails", "0.200 to 0.800"),
        (fit(0.5, 0.4), "cannot tell", "0.500 or more"),
        (fit(1.1, 0.9), "cannot tell", "within simulation error"),
        (fit(1.5, 1.2, coverage=0.8), "cannot tell", "too seldom"),
        (fit(1.5, 1.2, flag="on its upper bound"), "cannot tell", "ρ on the upper bound"),
    ],
)
def test_only_a_clear_and_trusted_set_decides(found, verdict, why):
    ruling = rulings.taylor_principle(found)
    assert ruling.verdict == verdict
    assert why in ruling.evidence


def test_a_bias_must_show_in_every_experiment():
    assert rulings.downward([(0.7, 100), (0.8, 100)]) == "holds"
    assert rulings.downward([(0.7, 100), (0.6, 100)]) == "cannot tell"
    assert rulings.downward([(0.4, 1000)]) == "fails"


def test_a_spec_inherits_from_one_above_it():
    def specs(**given):
        content = CONFIG["closed_economy"]["design"] | {"specs": given}
        return validate(Design, content, "file").specs

    first = {"model": "m", "trend": "linear", "output": "gdp"}
    second = specs(a=first, b={"like": "a", "output": "ibc_br"})["b"]
    assert (second.model, second.trend, second.output) == ("m", "linear", "ibc_br")
    with pytest.raises(ConfigError, match="b: 'like' must name a spec above it"):
        specs(b={"like": "a"}, a=first)
