"""Gather the size simulation's chunks into rejection rates and critical values."""

from nkbr.job import running
from nkbr.results import load, save
from nkbr.studies.phillips_curve.size import summarise

with running(snakemake):
    save(summarise(load(*snakemake.input.fit, *snakemake.input.chunks)), snakemake.output[0])
