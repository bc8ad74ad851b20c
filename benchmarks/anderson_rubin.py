"""Time all of the Phillips-curve paper's grids against a loop over statsmodels' HAC Wald test.

With the shared folder it uses the paper's sample, and otherwise simulated series of that length.
"""

import contextlib
import tempfile
import time
from pathlib import Path

import numpy as np
from statsmodels.regression.linear_model import OLS
from timing import cold_seconds

from nkbr.arrays import Floats, generator
from nkbr.config.load import load_config
from nkbr.data.importing import import_vintage
from nkbr.model.model import load_model
from nkbr.paths import PIPELINE
from nkbr.studies.phillips_curve.data import prepare
from nkbr.studies.phillips_curve.equation import FamilyCase, arrange
from nkbr.studies.phillips_curve.fit import PAPER_STEP, Grid
from nkbr.studies.phillips_curve.settings import Design

MONTHS = 164
EVERY = 10  # the peer runs on one point in this many
COMPILE = """
import numpy as np
from nkbr.estimate.gmm.anderson_rubin import statistics
data = np.random.default_rng(0).random((20, 3))
statistics(data[:, :1], np.ones((1, 1)), data[:, 1:], 1)
"""
MODEL = PIPELINE / "models" / "phillips_curve.mod"


def real_specs(design: Design, shared: Path) -> list[tuple[Floats, Floats]]:
    """The terms and instruments of every spec on the paper's sample."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        vintage = import_vintage([shared / "data" / "brazil-2026"], "real", say=lambda _: None)
        prepared = prepare(vintage, design, None)
    return [
        arrange(case.series, case.spec.expectations, lags)
        for case in FamilyCase.prepared(prepared, design, str(MODEL))
        for lags in case.specs.values()
        if case.sample == "paper"
    ]


def simulated_specs(design: Design) -> list[tuple[Floats, Floats]]:
    """The same specs on persistent noise."""
    noise, weights = generator(0, "anderson_rubin").standard_normal, 0.7 ** np.arange(20)
    names = ["pi", "survey", "mc", "h", "pc", "wi"]
    data = {name: np.convolve(noise(MONTHS + 19), weights, "valid") for name in names}
    return [
        arrange(data, family.expectations, design.instruments[key])
        for family in design.families.values()
        for key in family.sets
    ]


def wald(residual: Floats, instruments: Floats, lags: int) -> float:
    """The statistic by statsmodels."""
    options = {"maxlags": lags, "use_correction": False}
    fit = OLS(residual, instruments).fit(cov_type="HAC", cov_kwds=options)
    return float(fit.wald_test(np.eye(instruments.shape[1]), use_f=False, scalar=True).statistic)


def measure(shared: Path | None) -> list[dict]:
    """One row of CPU times. The peer's is scaled up from the points that it ran."""
    design = Design(**load_config({})["phillips_curve"]["design"])
    specs = real_specs(design, shared.resolve()) if shared else simulated_specs(design)
    model, lags = load_model(MODEL), design.hac_lags
    Grid.of(model, PAPER_STEP).invert(*specs[0], lags)
    start = time.process_time()
    grid = Grid.of(model, PAPER_STEP)
    ours = np.array([grid.invert(*spec, lags).statistics for spec in specs])
    middle = time.process_time()
    theirs = np.array(
        [[wald(terms @ w, z, lags) for w in grid.weights[::EVERY]] for terms, z in specs]
    )
    peer_seconds = (time.process_time() - middle) * ours.size / theirs.size
    gap = np.abs(ours[:, ::EVERY] / theirs - 1).max()
    if not gap < 1e-6:
        raise RuntimeError(f"The statistics differ from statsmodels' by a factor of {gap:.1e}.")
    data = "Brazilian data" if shared else "simulated data"
    return [
        {
            "work": f"Anderson-Rubin sets: {len(specs)} grids, {ours.size:,} points, {data}",
            "peer": f"statsmodels' HAC Wald test, timed on 1 point in {EVERY} and scaled",
            "ours_seconds": middle - start,
            "peer_seconds": peer_seconds,
            "compile_seconds": cold_seconds(COMPILE),
            "agreement": f"largest relative difference {gap:.0e} in {theirs.size:,} statistics",
        }
    ]
