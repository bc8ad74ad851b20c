"""Estimate the closed economy on each past GDP release."""

from nkbr.config.fiml import Spec
from nkbr.job import running
from nkbr.results import load, save
from nkbr.studies.real_time import estimate

with running(snakemake):
    params, prepared = snakemake.params, load(*snakemake.input.prepared)
    fits = estimate(
        prepared, Spec(**params.spec), snakemake.input.model, params.starts, params.seed
    )
    save(fits, snakemake.output[0])
