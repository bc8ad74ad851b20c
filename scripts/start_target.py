"""Find where a group of the implicit-target study's chains set out from."""

from nkbr.config.implicit_target import Filter, Search, Spec
from nkbr.job import running
from nkbr.results import load, save
from nkbr.studies.target_case import cases
from nkbr.studies.target_chains import start

with running(snakemake):
    params, given = snakemake.params, snakemake.input
    specs = {name: Spec(**spec) for name, spec in params.specs.items()}
    group = cases(load(*given.prepared), specs, given.model, params.target_sd)
    starts = start(group, Filter(**params.filter), Search(**params.search), params.seed)
    save(starts, snakemake.output[0])
