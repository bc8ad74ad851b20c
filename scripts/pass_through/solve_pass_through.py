"""Solve the pass-through model: responses, moments and sweeps."""

from nkbr.job import running
from nkbr.results import load, save
from nkbr.studies.pass_through.fit import solve

with running(snakemake):
    data = load(*snakemake.input.prepared)
    save(solve(snakemake.input.model, snakemake.params.specs, data), snakemake.output[0])
