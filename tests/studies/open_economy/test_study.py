"""The open economy, against check values."""

import numpy as np
import pytest
from economies import fitted


@pytest.mark.slow
def test_open_economy_maximum_holds_under_five_seeds(brazil):
    fits = fitted(brazil, "open_economy", 5, fiml={}, fiml_persistent_risk={})
    white, persistent = (fits[spec]["value"] for spec in ("fiml", "fiml_persistent_risk"))
    for values in (white, persistent):
        np.testing.assert_allclose(
            values.filter(like="loglik.seed_"), [values["loglik"]] * 5, atol=0.01
        )
    assert 40 < persistent["loglik"] - white["loglik"] < 55


@pytest.mark.slow
def test_a_persistent_policy_shock_nests_the_persistent_premium(brazil):
    full = {"samples": ["full"]}
    nested = full | {"model": "open_economy_persistent", "fixed": {"rho_mp": 0}}
    premium = fitted(brazil, "open_economy", 1, fiml_persistent_risk=full)["fiml_persistent_risk"]
    fits = fitted(
        brazil, "open_economy", 1, fiml_persistent_risk=nested, fiml_persistent_policy=full
    )
    heights = {spec: rows.at["loglik", "value"] for spec, rows in fits.items()}
    assert heights["fiml_persistent_risk"] == pytest.approx(premium.at["loglik", "value"], abs=0.01)
    assert heights["fiml_persistent_policy"] > heights["fiml_persistent_risk"] + 10
