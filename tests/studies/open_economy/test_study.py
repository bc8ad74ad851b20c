"""The open economy, against check values."""

import numpy as np
from economies import fitted


def test_open_economy_maximum_holds_under_five_seeds(brazil):
    fits = fitted(brazil, "open_economy", 5, fiml={}, fiml_persistent_risk={})
    white, persistent = (fits[spec]["value"] for spec in ("fiml", "fiml_persistent_risk"))
    for values in (white, persistent):
        np.testing.assert_allclose(
            values.filter(like="loglik.seed_"), [values["loglik"]] * 5, atol=0.01
        )
    assert 40 < persistent["loglik"] - white["loglik"] < 55
