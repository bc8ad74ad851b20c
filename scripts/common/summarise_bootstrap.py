"""Gather the bootstrap's chunks into intervals, tests and response bands."""

from nkbr.job import running
from nkbr.results import load, save
from nkbr.studies.common.fiml.bootstrap import summarise
from nkbr.studies.common.fiml.settings import Spec
from nkbr.studies.common.parts import part

with running(snakemake):
    results = load(*snakemake.input.results, *snakemake.input.chunks)
    specs = {name: Spec(**spec) for name, spec in snakemake.params.specs.items()}
    cases = part(snakemake.wildcards.study, "fit").Economy.each(
        results, specs, snakemake.params.models
    )
    save(summarise(cases, results), snakemake.output[0])
