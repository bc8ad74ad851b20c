"""Run one chunk of the simulation of the Anderson-Rubin test's size."""

from nkbr.job import chunk, running
from nkbr.results import load, save
from nkbr.studies.phillips_curve.settings import Design
from nkbr.studies.phillips_curve.size import draw

with running(snakemake):
    params, results = snakemake.params, load(*snakemake.input.results)
    design, model = Design(**params.design), snakemake.input.model
    draws = draw(results, design, model, params.families, chunk(snakemake), params.seed)
    save(draws, snakemake.output[0])
