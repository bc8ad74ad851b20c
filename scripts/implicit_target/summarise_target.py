"""Summarise the implicit-target study's chains."""

from nkbr.job import running
from nkbr.results import load, save
from nkbr.studies.implicit_target.case import TargetCase
from nkbr.studies.implicit_target.settings import Spec
from nkbr.studies.implicit_target.summary import summarise

with running(snakemake):
    params, given = snakemake.params, snakemake.input
    specs = {name: Spec(**spec) for name, spec in params.specs.items()}
    files = {"paper": given.paper, "anchored": given.anchored}
    every = TargetCase.each(load(*given.prepared), specs, files, target_sd=params.target_sd)
    save(summarise(every, load(*given.chains, *given.covered)), snakemake.output[0])
