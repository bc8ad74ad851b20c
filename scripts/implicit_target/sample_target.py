"""Run one chain or tempered run of each estimation in a group of the implicit-target study."""

import shutil
from pathlib import Path

from nkbr.job import running
from nkbr.results import load, save
from nkbr.studies.implicit_target.case import TargetCase
from nkbr.studies.implicit_target.fit import run_chain
from nkbr.studies.implicit_target.settings import Filter, Sampler, Spec

with running(snakemake):
    params, given = snakemake.params, snakemake.input
    specs = {name: Spec(**spec) for name, spec in params.specs.items()}
    files = {"paper": given.paper, "anchored": given.anchored}
    # Not a declared output, which Snakemake would delete before running the job again.
    checkpoints = Path(f"{snakemake.output[0]}.checkpoints")
    chains = run_chain(
        TargetCase.each(load(*given.prepared), specs, files, target_sd=params.target_sd),
        load(given.start),
        Filter(**params.filter),
        Sampler(**params.sampler),
        int(snakemake.wildcards.chain),
        params.seed,
        checkpoints,
    )
    save(chains, snakemake.output[0])
    shutil.rmtree(checkpoints, ignore_errors=True)
