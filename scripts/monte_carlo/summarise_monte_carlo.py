"""Gather the Monte Carlo's chunks into bias, spread and coverage."""

from nkbr.job import running
from nkbr.results import load, save
from nkbr.studies.monte_carlo.fit import summarise
from nkbr.studies.monte_carlo.settings import Design

with running(snakemake):
    design, drawn = Design(**snakemake.params.design), load(*snakemake.input.chunks)
    save(summarise(snakemake.input.model, design, drawn), snakemake.output[0])
