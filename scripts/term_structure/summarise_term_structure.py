"""Gather the term-structure bootstrap's chunks into a p-value and intervals."""

from nkbr.job import running
from nkbr.results import load, save
from nkbr.studies.term_structure.bootstrap import summarise
from nkbr.studies.term_structure.settings import Spec

with running(snakemake):
    results = load(*snakemake.input.results, *snakemake.input.chunks)
    specs = {name: Spec(**spec) for name, spec in snakemake.params.specs.items()}
    save(summarise(results, specs, snakemake.input.model), snakemake.output[0])
