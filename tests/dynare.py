"""Run Dynare under Octave, as the independent reference of tests and benchmarks."""

import json
import os
import re
import resource
import shutil
import subprocess
from pathlib import Path

import pytest

FOLDER = Path(os.environ.get("DYNARE_FOLDER", "/usr/lib/dynare/matlab"))
AVAILABLE = bool(shutil.which("octave")) and FOLDER.is_dir()
needs_dynare = pytest.mark.skipif(not AVAILABLE, reason="needs Dynare and Octave")
OCTAVE = ["octave", "--no-gui", "--no-init-file", "--no-history", "--quiet"]
ONE_THREAD = {**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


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
        [*OCTAVE, "job.m"],
        cwd=folder,
        capture_output=True,
        text=True,
        timeout=timeout,
        env=ONE_THREAD,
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


# Takes the place of each stoch_simul: Dynare's own, at first order and for every variable.
_RECORD = """
options_.order = 1; options_.k_order_solver = false; options_.irf = {periods};
options_.periods = 0; options_.nomoments = true; options_.nograph = true; options_.noprint = true;
options_.TeX = false;
if isfield(options_, 'irf_shocks'), options_ = rmfield(options_, 'irf_shocks'); end
[info, oo_, options_, M_] = stoch_simul(M_, options_, oo_, {{}});
if info(1), error('no solution, code %d', info(1)); end
record_ = struct('irfs', struct(), 'variables', M_.endo_nbr);
if isfield(oo_, 'irfs'), record_.irfs = oo_.irfs; end
if ~exist('{answer}', 'file')
  file_ = fopen('{answer}', 'w'); fputs(file_, jsonencode(record_)); fclose(file_);
end
error('recorded');
"""
_SEARCHES = """
samples_ = options_.mh_replic > 0 && isstruct(estim_params_) && any(estim_params_.param_vals(:, 5));
if samples_ || ~isequal(options_.mode_compute, 0), error('estimates first'); end
"""
_JOB = """
try
  clear -global; clear -variables; cd('{folder}'); dyn_first_order_solver(); {name}.driver;
  error('no stoch_simul is reached');
catch failure_
  if ~exist('{answer}', 'file')
    file_ = fopen('{answer}', 'w');
    fputs(file_, jsonencode(struct('error', failure_.message))); fclose(file_);
  end
end
"""


def _limited(command, folder, seconds):
    def limit():
        resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))

    options = {"capture_output": True, "text": True, "errors": "replace", "env": ONE_THREAD}
    options |= {"stdin": subprocess.DEVNULL, "preexec_fn": limit, "timeout": 10 * seconds}
    try:
        return subprocess.run(command, cwd=folder, check=False, **options)
    except subprocess.TimeoutExpired:
        return subprocess.CompletedProcess(command, 1, "", "")


def _prepare(file, periods, seconds):
    """Preprocess a file, and return the Octave code that writes its answer beside it."""
    file.with_suffix(".m").unlink(missing_ok=True)  # an older Dynare's output would hide the new
    answer, driver = file.with_suffix(".answer"), file.parent / f"+{file.stem}/driver.m"
    command = [FOLDER.parent / "preprocessor/dynare-preprocessor", file.name, "noclearall"]
    done = _limited([*command, "mexext=mex", "matlabroot=/usr"], file.parent, seconds)
    if done.returncode or not driver.exists():
        message = re.search(r"ERROR.*", done.stdout + done.stderr)
        answer.write_text(json.dumps({"error": message[0] if message else "preprocessor"}))
        return ""
    code = driver.read_text("latin-1").replace(
        "[info, oo_, options_, M_] = stoch_simul(M_, options_, oo_, var_list_);",
        _RECORD.format(periods=periods, answer=answer),
    )
    driver.write_text(code.replace("oo_recursive_=dyn", _SEARCHES + "oo_recursive_=dyn"), "latin-1")
    return _JOB.format(folder=file.parent, name=file.stem, answer=answer)


def first_responses(files, periods, seconds=600):
    """Dynare's answer at each file's first stoch_simul, at first order, from one Octave process.

    An answer has ``irfs``, by VARIABLE_SHOCK, or an ``error``. Dynare writes beside the files.
    An estimation that searches or samples is not run,
    and ``seconds`` limits the processor time of each process.
    """
    files = [Path(file).resolve() for file in files]
    if jobs := "".join(_prepare(file, periods, seconds) for file in files):
        script = files[0].with_name("all_jobs_.m")
        start = f"addpath('{FOLDER}'); warning('off', 'all'); dynare_config();\n"
        script.write_text(start + jobs)
        _limited([*OCTAVE, script.name], script.parent, seconds)
    answers = [file.with_suffix(".answer") for file in files]
    texts = [answer.read_text("latin-1") if answer.exists() else "" for answer in answers]
    return [json.loads(text) if text.endswith("}") else {"error": "out of time"} for text in texts]


def largest_gap(responses, irfs):
    """How far nkbr's table of responses is from Dynare's, relative to each shock's largest."""
    ours = {key: rows.to_numpy() for key, rows in responses.groupby(["shock", "variable"]).response}
    if {*irfs} - {f"{variable}_{shock}" for shock, variable in ours}:
        return float("inf")
    scale = responses["response"].abs().groupby(responses["shock"]).max()
    # Dynare leaves out shocks below 3e-7, and adds 1e-14 to each variance.
    shown = {shock for shock, variable in ours if f"{variable}_{shock}" in irfs}
    gaps = [
        (abs(path - irfs.get(f"{variable}_{shock}", 0)).max() - 1e-9) / max(scale[shock], 1e-6)
        for (shock, variable), path in ours.items()
        if shock in shown or scale[shock] > 1e-5
    ]
    return max([0.0, *gaps])
