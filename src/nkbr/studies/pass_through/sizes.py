"""The shock sizes that bring a model's variances closest to given ones."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.optimize import nnls

from nkbr.arrays import Floats


def closest(variances: pd.DataFrame, sds: Mapping[str, float]) -> Floats:
    """Multiples of the shocks, by non-negative least squares on the ratios of the variances.

    ``variances`` has what each shock, a column, adds to each variable, a row.
    """
    ratios = variances.loc[list(sds)].to_numpy() / np.array(list(sds.values()))[:, None] ** 2
    return np.sqrt(nnls(ratios, np.ones(len(sds)))[0])
