"""Estimate every spec of a quarterly economy."""

from nkbr.job import running
from nkbr.results import load, read_published, save
from nkbr.studies.common.fiml.fit import estimate
from nkbr.studies.common.fiml.settings import Design, Search
from nkbr.studies.common.parts import part

with running(snakemake):
    params, prepared = snakemake.params, load(*snakemake.input.prepared)
    specs, published = Design(**params.design).specs, read_published(snakemake.input.published)
    cases = part(snakemake.wildcards.study, "fit").Economy.each(prepared, specs, params.models)
    save(estimate(cases, Search(**params.search), published, params.seed), snakemake.output[0])
