"""Sample the outlook's posterior under one measurement of the gap."""

from nkbr.job import running
from nkbr.results import load, save
from nkbr.studies.outlook.fit import estimate
from nkbr.studies.outlook.settings import Sampler

with running(snakemake):
    params, given, spec = snakemake.params, snakemake.input, snakemake.wildcards.spec
    found = estimate(
        load(*given.prepared), given.model, spec, Sampler(**params.sampler), params.seed
    )
    save(found, snakemake.output[0])
