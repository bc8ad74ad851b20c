"""Solve the term-structure model at the paper's values, and recover known parameters."""

from nkbr.job import running
from nkbr.results import read_published, save
from nkbr.studies.term_structure.checks import check

with running(snakemake):
    params, published = snakemake.params, read_published(snakemake.input.published)
    save(check(snakemake.input.model, published, params.islands, params.seed), snakemake.output[0])
