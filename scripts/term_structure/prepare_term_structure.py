"""Build the yield curve and the quarterly data of the term-structure study."""

from nkbr.data.vintage import Vintage
from nkbr.job import running
from nkbr.results import save
from nkbr.studies.term_structure.data import prepare
from nkbr.studies.term_structure.settings import Design

with running(snakemake):
    params = snakemake.params
    prepared = prepare(Vintage.open(params.store), Design(**params.design), params.x13)
    save(prepared, snakemake.output[0])
