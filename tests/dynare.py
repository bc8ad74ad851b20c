"""Run Dynare under Octave, as the independent reference of tests and benchmarks."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

FOLDER = Path(os.environ.get("DYNARE_FOLDER", "/usr/lib/dynare/matlab"))
AVAILABLE = bool(shutil.which("octave")) and FOLDER.is_dir()
needs_dynare = pytest.mark.skipif(not AVAILABLE, reason="needs Dynare and Octave")


def run_dynare(text, folder, collect, timeout=600):
    """Run a model's text in ``folder``, then the Octave code ``collect``, which must set ``out``.

    Returns ``out`` as Python data, with numbers at full precision.
    """
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "subject.mod").write_text(text)
    (folder / "job.m").write_text(
        f"addpath('{FOLDER}');\ndynare subject noclearall nolog nograph;\n{collect}\n"
        "file = fopen('out.json', 'w'); fputs(file, jsonencode(out)); fclose(file);\n"
    )
    done = subprocess.run(
        ["octave", "--no-gui", "--no-init-file", "--no-history", "--quiet", "job.m"],
        cwd=folder,
        capture_output=True,
        text=True,
        timeout=timeout,
        env={**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
    )
    if not (folder / "out.json").exists():
        raise RuntimeError(f"Dynare failed:\n{done.stdout[-2000:]}\n{done.stderr[-2000:]}")
    return json.loads((folder / "out.json").read_text())


def write_data(folder, names, data):
    """Write ``observations.m``, which Dynare reads as ``datafile=observations``."""
    Path(folder).mkdir(parents=True, exist_ok=True)
    columns = zip(names, data.T.tolist(), strict=True)
    lines = [f"{name} = [{'; '.join(map(repr, values))}];\n" for name, values in columns]
    (Path(folder) / "observations.m").write_text("".join(lines))
