"""Make one independent tempered run of each Bayesian term-structure fit."""

import shutil
from pathlib import Path

from nkbr.job import running
from nkbr.results import load, save
from nkbr.studies.term_structure.bayes import cases, sample
from nkbr.studies.term_structure.settings import Sampler, Spec

with running(snakemake):
    params, results = snakemake.params, load(*snakemake.input.results)
    specs = {name: Spec(**spec) for name, spec in params.specs.items()}
    every = cases(results, specs, dict(snakemake.input.items()))
    # Not a declared output, which Snakemake would delete before running the job again.
    checkpoints, index = Path(f"{snakemake.output[0]}.checkpoints"), int(snakemake.wildcards.run)
    runs = sample(every, results, Sampler(**params.sampler), index, params.seed, checkpoints)
    save(runs, snakemake.output[0])
    shutil.rmtree(checkpoints, ignore_errors=True)
