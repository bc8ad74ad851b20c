"""Test the implicit target's intervals on one chunk of fresh samples."""

from nkbr.job import chunk, running
from nkbr.results import load, save
from nkbr.studies.implicit_target.case import TargetCase
from nkbr.studies.implicit_target.coverage import cover
from nkbr.studies.implicit_target.settings import Spec

with running(snakemake):
    params, given = snakemake.params, snakemake.input
    specs = {name: Spec(**spec) for name, spec in params.specs.items()}
    files = {"paper": given.paper, "anchored": given.anchored}
    group = TargetCase.each(load(*given.prepared), specs, files, target_sd=params.target_sd)
    save(cover(group, load(*given.chains), chunk(snakemake), params.seed), snakemake.output[0])
