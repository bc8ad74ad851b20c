"""Estimate the closed economy on each past GDP release."""

from nkbr.job import running
from nkbr.results import load, save
from nkbr.studies.closed_economy.fit import estimate_releases
from nkbr.studies.common.fiml.settings import Spec

with running(snakemake):
    params, prepared = snakemake.params, load(*snakemake.input.prepared)
    specs = {name: Spec(**spec) for name, spec in params.specs.items()}
    fits = estimate_releases(prepared, specs, params.models, params.starts, params.seed)
    save(fits, snakemake.output[0])
