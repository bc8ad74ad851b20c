"""The Smets-Wouters posterior from start to end: the fewest effective draws per processor second.

Each program is a whole process, so its search counts, though dsgelab and gEconpy are given the mode
to start from. All draws are judged by the same rank-normalised estimator.
"""

import json
import re
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from dynare import FOLDER, OCTAVE, write_data
from smets_wouters import FILE
from timing import process

import nkbr
from nkbr.estimate.sampling.convergence import effective_size, rhat
from nkbr.estimate.sampling.posterior import prior_box
from nkbr.estimate.sampling.priors import read_priors
from nkbr.model.language.macros import expand

# Draws of each chain, burn-in included. They keep each peer to some ten minutes.
DRAWS = {"Dynare": 10_000, "puremacro": 10_000, "dsgelab": 10_000, "gEconpy": 300}
DYNARE = (
    "estimation(datafile=observations, presample=4, lik_init=2, mode_compute=4, mh_nblocks=2,"
    f" mh_replic={DRAWS['Dynare']}, mh_jscale=0.3, mh_drop=0.2, plot_priors=0, nograph,"
    " nodiagnostic);"
)
COLLECT = """
for b = 1:2
  x = []; k = 1;
  while exist(name = sprintf('subject/metropolis/subject_mh%d_blck%d.mat', k++, b), 'file')
    x = [x; load(name).x2];
  end
  dlmwrite(sprintf('chain%d.csv', b), x, 'precision', 12);
end
"""
OURS = """
import numpy, nkbr
found = nkbr.load_model({file!r}).estimate({data!r}, sample="1965Q1:", progress=False, cores=1)
numpy.save("draws.npy", found.draws.to_numpy().reshape(4, -1, found.draws.shape[1]))
"""


def _lay_out(folder: Path, file: Path, mode: dict[str, float]) -> str:
    """Write the data, the priors and the model, with its macros expanded and values given."""
    data = pd.read_csv(file, index_col="date").loc["1965Q1":]
    data.to_csv(folder / "data.csv", index=False)
    write_data(folder, list(data), data.to_numpy())
    text = "\n".join(line for _, line in expand(FILE))
    model = nkbr.load_model(FILE, "estimation")
    box = prior_box(model)
    starts = box.named(box.start)
    values = dict(zip(model.values, model.point(starts).tolist(), strict=False))
    priors = {k: [p.shape, p.shift, p.scale, p.a, p.b] for k, p in read_priors(model).items()}
    (folder / "given.json").write_text(
        json.dumps({"priors": priors, "values": values, "mode": mode})
    )
    guesses = "".join(f"{name} = {x};\n" for name, x in starts.items() if "." not in name)
    text = re.sub(r"//.*|\(long_name='.*?'\)", "", text)  # dsgelab takes their % for a comment
    text = text.replace("model(linear);", guesses + "model(linear);")
    (folder / "subject.mod").write_text(text)
    return text


def _run(
    name: str, data: Path, mode: dict[str, float], python: Path | None
) -> tuple[float, np.ndarray]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        text = _lay_out(folder, data, mode)
        if name == "Dynare":
            (folder / "subject.mod").write_text(re.sub(r"(?m)^estimation\(.*", DYNARE, text))
            job = f"addpath('{FOLDER}'); dynare subject nolog; {COLLECT}"
            seconds = process([*OCTAVE, "--eval", job], folder).processor
            chains = [np.loadtxt(folder / f"chain{b}.csv", delimiter=",") for b in (1, 2)]
            return seconds, np.array(chains)[:, DRAWS[name] // 5 :]
        if name == "nkbr":
            command = [sys.executable, "-c", OURS.format(file=str(FILE), data=str(data))]
        else:
            script = Path(__file__).with_name("python_peers.py").resolve()
            command = [str(python), str(script), name, str(DRAWS[name])]
        return process(command, folder).processor, np.load(folder / "draws.npy")


def table(shared: Path, python: Path | None) -> Iterator[str]:
    """nkbr, Dynare and, given a ``python`` that has them, the three Python peers."""
    yield "| Program | Processor s | Draws kept | Fewest effective | R-hat | Per second | Ratio |"
    yield "|---" * 7 + "|"
    data, rates = shared / "reference" / "smets_wouters_data.csv", []
    options = {"sample": "1965Q1:", "method": "mode", "starts": 0, "progress": False}
    mode = nkbr.load_model(FILE).estimate(data, **options).parameters["value"].to_dict()
    for name in ["nkbr", *(DRAWS if python else ["Dynare"])]:
        seconds, draws = _run(name, data, mode, python)
        each = draws.transpose(2, 0, 1)
        size, worst = min(map(effective_size, each)), max(map(rhat, each))
        rates.append(size / seconds)
        yield (
            f"| {name} | {seconds:,.0f} | {each[0].size:,} | {size:.0f} | {worst:.3f} |"
            f" {rates[-1]:.3g} | {rates[0] / rates[-1]:,.0f} |"
        )
