"""Gather the bootstrap's chunks into intervals, tests and response bands."""

from nkbr.config.fiml import Spec
from nkbr.job import running
from nkbr.results import load, save
from nkbr.studies.fiml_bootstrap import summarise

with running(snakemake):
    results = load(*snakemake.input.results, *snakemake.input.chunks)
    specs = {name: Spec(**spec) for name, spec in snakemake.params.specs.items()}
    save(summarise(results, specs, snakemake.params.models), snakemake.output[0])
