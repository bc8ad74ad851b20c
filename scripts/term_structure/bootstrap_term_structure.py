"""Run one chunk of the term-structure study's bootstrap."""

from nkbr.job import chunk, running
from nkbr.results import load, save
from nkbr.studies.term_structure.bootstrap import draw
from nkbr.studies.term_structure.settings import Spec

with running(snakemake):
    params, results = snakemake.params, load(*snakemake.input.results)
    specs = {name: Spec(**spec) for name, spec in params.specs.items()}
    draws = draw(
        results, specs, snakemake.input.model, chunk(snakemake), params.islands, params.seed
    )
    save(draws, snakemake.output[0])
