"""Time ``nkbr solve`` beside Dynare, each as a whole process, start-up included.

Both give 40 periods of every response. Dynare draws and prints nothing, and computes no moments,
while nkbr writes its CSV. A first run has an empty cache. Each time is the least of three.

    python benchmarks/solve.py [FILE.mod ...]
"""

import io
import json
import re
import shutil
import sys
import tempfile
from pathlib import Path

import pandas as pd
from timing import process

from nkbr.paths import PIPELINE

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from dynare import FOLDER, OCTAVE, ONE_THREAD, largest_gap

COMMAND = "stoch_simul(order=1, irf=40, nograph, nomoments, noprint);"
COUNTRIES = """
@#for j in 1:n
var c@{j} k@{j} a@{j} y@{j} i@{j} l@{j} w@{j} r@{j} m@{j} q@{j};
@#endfor
varexo e0 e1 e2 e3 e4 e5 e6 e7 e8 e9;
parameters alpha beta delta; alpha = 0.33; beta = 0.99; delta = 0.025;
model;
@#for j in 1:n
m@{j} = 1/(c@{j} - 0.5*c@{j}(-1));
q@{j}*m@{j} = beta*m@{j}(+1)*(r@{j}(+1) + (1 - delta)*q@{j}(+1));
q@{j} = 1 + 2*(i@{j}/k@{j}(-1) - delta);
k@{j} = (1 - delta)*k@{j}(-1) + i@{j};
y@{j} = exp(a@{j})*k@{j}(-1)^alpha*l@{j}^(1 - alpha);
y@{j} = c@{j} + i@{j};
w@{j} = (1 - alpha)*y@{j}/l@{j};
r@{j} = alpha*y@{j}/k@{j}(-1);
w@{j}*m@{j} = 2*l@{j};
a@{j} = 0.8*a@{j}(-1) + 0.05*log(y@{mod(j, n) + 1}(-1)/steady_state(y@{j})) + e@{mod(j, 10)};
@#endfor
end;
initval;
@#for j in 1:n
c@{j} = 2; k@{j} = 26; y@{j} = 2.7; i@{j} = 0.7; l@{j} = 1; w@{j} = 2; r@{j} = 0.035;
m@{j} = 1; q@{j} = 1;
@#endfor
end;
shocks;
@#for j in 0:9
var e@{j}; stderr 0.01;
@#endfor
end;
"""


def _compare(work: str, text: str, beside: Path | None = None) -> list[dict]:
    """One row for the first run and one for the second."""
    first, second, theirs = [], [], []
    program = shutil.which("nkbr", path=Path(sys.executable).parent) or "nkbr"
    ours = [program, "solve", "subject.mod"]
    record = "file = fopen('out.json', 'w'); fputs(file, jsonencode(oo_.irfs)); fclose(file);"
    for _ in range(3):
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(
                shutil.copytree(beside, scratch, dirs_exist_ok=True) if beside else scratch
            )
            (folder / "subject.mod").write_text(re.split(r"(?m)^\s*stoch_simul", text)[0] + COMMAND)
            for times in (first, second):
                cache = {"NKBR_CACHE": str(folder / "cache")}
                times.append(process(ours, folder, **ONE_THREAD | cache).processor)
            responses = pd.read_csv(io.StringIO((folder / "printed").read_text()))
            job = f"addpath('{FOLDER}'); dynare subject nolog; {record}"
            theirs.append(process([*OCTAVE, "--eval", job], folder, **ONE_THREAD).processor)
            gap = largest_gap(responses, json.loads((folder / "out.json").read_text()))
    if not gap < 1e-4:
        raise SystemExit(f"The responses of {work} differ from Dynare's by {gap:.2g}.")
    return [
        {
            "work": f"nkbr solve, {work}, {responses['variable'].nunique()} variables, {run} run",
            "peer": "Dynare",
            "ours_seconds": min(times),
            "peer_seconds": min(theirs),
            "compile_seconds": 0,
            "agreement": f"responses within {max(gap, 1e-9):.0e} of the largest",
        }
        for run, times in (("first", first), ("second", second))
    ]


def measure(shared: Path | None = None) -> list[dict]:
    """Two of the studies' models, and a ring of growth models whose steady state is searched."""
    texts = {
        name.replace("_", " "): (PIPELINE / f"models/{name}.mod").read_text()
        for name in ("closed_economy", "implicit_target")
    }
    texts |= {f"{n} countries": f"@#define n = {n}\n{COUNTRIES}" for n in (10, 40)}
    return [row for work, text in texts.items() for row in _compare(work, text)]


if __name__ == "__main__":
    files = [Path(name) for name in sys.argv[1:]]
    rows = [row for f in files for row in _compare(f.stem, f.read_text("latin-1"), f.parent)]
    for row in rows or measure():
        ours, theirs = row["ours_seconds"], row["peer_seconds"]
        print(f"{row['work']}: {ours:.2f} s; Dynare {theirs:.2f} s; {theirs / ours:.1f}x")
