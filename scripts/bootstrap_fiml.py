"""Run one chunk of bootstrap replications."""

from nkbr.config.fiml import Spec
from nkbr.job import chunk, running
from nkbr.results import load, save
from nkbr.studies.fiml_bootstrap import draw

with running(snakemake):
    params, results = snakemake.params, load(*snakemake.input.results)
    specs = {name: Spec(**spec) for name, spec in params.specs.items()}
    draws = draw(results, specs, params.models, chunk(snakemake), params.starts, params.seed)
    save(draws, snakemake.output[0])
