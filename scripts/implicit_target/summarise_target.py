"""Summarise the implicit-target study's chains."""

from nkbr.job import running
from nkbr.results import load, save
from nkbr.studies.implicit_target.case import TargetCase
from nkbr.studies.implicit_target.settings import Spec
from nkbr.studies.implicit_target.summary import summarise

with running(snakemake):
    params, given = snakemake.params, snakemake.input
    specs = {name: Spec(**spec) for name, spec in params.specs.items()}
    every = TargetCase.each(load(*given.prepared), specs, given.model, target_sd=params.target_sd)
    save(summarise(every, load(*given.chains)), snakemake.output[0])
