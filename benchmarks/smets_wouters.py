"""Time the Smets-Wouters posterior beside Dynare's, on the authors' data."""

import re
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from dynare import run_dynare, write_data
from implicit_target import POSTERIOR, octave_arrays
from timing import seconds

import nkbr
from nkbr.paths import PIPELINE

FILE = PIPELINE / "examples" / "smets_wouters.mod"
COMMAND = (
    "estimation(datafile=observations, presample=4, lik_init=2, mode_compute=0, mh_replic=0,"
    " plot_priors=0);"
)


def measure(shared: Path | None) -> list[dict[str, Any]]:
    """One posterior evaluation, at draws around the mode. It needs NKBR_SHARED for the data."""
    if shared is None:
        return []
    data = shared / "reference" / "smets_wouters_data.csv"
    found = nkbr.load_model(FILE).estimate(
        data, sample="1965Q1:", method="mode", starts=0, progress=False
    )
    posterior, table = found._outcome.objective, found.parameters
    noise = np.random.default_rng(0).uniform(-0.3, 0.3, (60, len(table)))
    thetas = table["value"].to_numpy() + noise * table["std_error"].to_numpy()
    sizes_first = np.argsort([not name.endswith(".stderr") for name in table.index], kind="stable")
    with tempfile.TemporaryDirectory() as folder:
        write_data(folder, list(found.data), found.data.to_numpy())
        text = re.sub(r"(?m)^estimation\(.*", COMMAND, FILE.read_text(encoding="utf-8"))
        collect = octave_arrays(thetas=thetas[:, sizes_first]) + POSTERIOR
        theirs = run_dynare(text, folder, collect)
    gap = np.abs(posterior.values(thetas) - theirs["values"]).max()
    if not gap < 1e-3:
        raise SystemExit(f"The log posteriors differ from Dynare's by {gap}.")
    row = {
        "work": "One posterior evaluation of Smets and Wouters' model",
        "peer": "Dynare",
        "ours_seconds": seconds(lambda: posterior.values(thetas), 20) / len(thetas),
        "peer_seconds": theirs["seconds"],
        "compile_seconds": 0,  # it shares the Kalman likelihood's
        "agreement": f"log posteriors within {gap:.0e} at {len(thetas)} points",
    }
    return [row]
