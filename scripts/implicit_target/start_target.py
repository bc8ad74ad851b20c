"""Find where a group of the implicit-target study's chains set out from."""

from nkbr.job import running
from nkbr.results import load, save
from nkbr.studies.implicit_target.case import TargetCase
from nkbr.studies.implicit_target.fit import start
from nkbr.studies.implicit_target.settings import Filter, Search, Spec

with running(snakemake):
    params, given = snakemake.params, snakemake.input
    specs = {name: Spec(**spec) for name, spec in params.specs.items()}
    files = {"paper": given.paper, "anchored": given.anchored}
    group = TargetCase.each(load(*given.prepared), specs, files, target_sd=params.target_sd)
    starts = start(group, Filter(**params.filter), Search(**params.search), params.seed)
    save(starts, snakemake.output[0])
