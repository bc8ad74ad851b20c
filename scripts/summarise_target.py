"""Summarise the implicit-target study's chains."""

from nkbr.config.implicit_target import Spec
from nkbr.job import running
from nkbr.results import load, save
from nkbr.studies.target_case import cases
from nkbr.studies.target_summary import summarise

with running(snakemake):
    params, given = snakemake.params, snakemake.input
    specs = {name: Spec(**spec) for name, spec in params.specs.items()}
    every = cases(load(*given.prepared), specs, given.model, params.target_sd)
    save(summarise(every, load(*given.chains)), snakemake.output[0])
