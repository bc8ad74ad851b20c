"""Estimate every spec of the closed- or open-economy study."""

from nkbr.config.fiml import Design, Search
from nkbr.job import running
from nkbr.results import load, read_published, save
from nkbr.studies.fiml_fit import estimate

with running(snakemake):
    params = snakemake.params
    results = estimate(
        load(*snakemake.input.prepared),
        Design(**params.design),
        Search(**params.search),
        params.models,
        read_published(snakemake.input.published),
        params.seed,
    )
    save(results, snakemake.output[0])
