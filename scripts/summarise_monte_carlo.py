"""Gather the Monte Carlo's chunks into bias, spread and coverage."""

from nkbr.config.monte_carlo import Design
from nkbr.job import running
from nkbr.results import load, save
from nkbr.studies.monte_carlo import summarise

with running(snakemake):
    design, draws = Design(**snakemake.params.design), load(*snakemake.input.chunks)["draws"]
    save(summarise(snakemake.input.model, design, draws), snakemake.output[0])
