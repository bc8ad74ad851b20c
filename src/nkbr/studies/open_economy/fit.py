"""What the exchange rate adds to a quarterly economy's estimation."""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np
import pandas as pd

from nkbr.arrays import Floats
from nkbr.studies.common.fiml.case import FimlCase


class Economy(FimlCase):
    """It adds the nominal rate ``s = q + p - p*``. A spec of a closed model has neither rate."""

    held: ClassVar[Mapping[str, str]] = {"r_star": "e_star"}
    held_parameters = ("rho_star.", "e_star.")

    def extend_responses(self, responses: Floats, variables: list[str]) -> tuple[Floats, list[str]]:
        """No shock of the model moves foreign prices."""
        if "q" not in variables:
            return responses, variables
        real, inflation = (responses[..., [variables.index(name)], :] for name in ("q", "pi"))
        nominal = real + inflation.cumsum(axis=-3) / 4
        return np.concatenate([responses, nominal], axis=-2), [*variables, "s"]

    def extend_fitted(self, fitted: pd.DataFrame) -> pd.DataFrame:
        """With prices as they turned out."""
        if "q" not in fitted:
            return fitted
        return fitted.assign(s=fitted["q"] + (self.data["s"] - self.data["q"]))
