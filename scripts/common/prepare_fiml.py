"""Build a quarterly economy's data."""

from nkbr.data.vintage import Vintage
from nkbr.job import running
from nkbr.results import save
from nkbr.studies.common.fiml.settings import Design
from nkbr.studies.common.parts import part

with running(snakemake):
    vintage, design = Vintage.open(snakemake.params.store), Design(**snakemake.params.design)
    save(part(snakemake.wildcards.study, "data").prepare(vintage, design), snakemake.output[0])
