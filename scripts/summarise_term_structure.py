"""Gather the term-structure bootstrap's chunks into a p-value and intervals."""

from nkbr.config.term_structure import Spec
from nkbr.job import running
from nkbr.results import load, save
from nkbr.studies.term_structure_bootstrap import summarise

with running(snakemake):
    results = load(*snakemake.input.results, *snakemake.input.chunks)
    specs = {name: Spec(**spec) for name, spec in snakemake.params.specs.items()}
    save(summarise(results, specs, snakemake.input.model), snakemake.output[0])
