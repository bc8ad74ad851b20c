"""Check the coverage of the outlook's bands on simulated economies."""

from nkbr.job import running
from nkbr.results import load, save
from nkbr.studies.outlook.coverage import coverage
from nkbr.studies.outlook.settings import Coverage

with running(snakemake):
    params, given = snakemake.params, snakemake.input
    found = coverage(load(*given.fitted), given.model, Coverage(**params.coverage), params.seed)
    save(found, snakemake.output[0])
