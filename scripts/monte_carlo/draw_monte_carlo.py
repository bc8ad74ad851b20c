"""Run one chunk of Monte Carlo replications."""

from nkbr.job import chunk, running
from nkbr.results import save
from nkbr.studies.monte_carlo.fit import draw
from nkbr.studies.monte_carlo.settings import Design

with running(snakemake):
    design, seed = Design(**snakemake.params.design), snakemake.params.seed
    save(draw(snakemake.input.model, design, chunk(snakemake), seed), snakemake.output[0])
