"""Run one chunk of Monte Carlo replications."""

from nkbr.config.monte_carlo import Design
from nkbr.job import chunk, running
from nkbr.results import save
from nkbr.studies.monte_carlo import draw

with running(snakemake):
    design, seed = Design(**snakemake.params.design), snakemake.params.seed
    save(draw(snakemake.input.model, design, chunk(snakemake), seed), snakemake.output[0])
