"""Estimate the Bayesian term-structure fits again, on one chunk of fresh samples."""

from nkbr.job import chunk, running
from nkbr.results import load, save
from nkbr.studies.term_structure.bayes import cases
from nkbr.studies.term_structure.coverage import draw
from nkbr.studies.term_structure.settings import Coverage, Spec

with running(snakemake):
    params, results = snakemake.params, load(*snakemake.input.results)
    specs = {name: Spec(**spec) for name, spec in params.specs.items()}
    every = cases(results, specs, dict(snakemake.input.items()))
    covered = draw(every, results, Coverage(**params.coverage), chunk(snakemake), params.seed)
    save(covered, snakemake.output[0])
