"""Run one chunk of the simulation of the Anderson-Rubin test's size."""

from nkbr.config.phillips_curve import Design
from nkbr.job import chunk, running
from nkbr.results import load, save
from nkbr.studies.phillips_size import draw

with running(snakemake):
    params, results = snakemake.params, load(*snakemake.input.results)
    draws = draw(results, Design(**params.design), params.families, chunk(snakemake), params.seed)
    save(draws, snakemake.output[0])
