"""Build the monthly data of the implicit-target study."""

from nkbr.config.implicit_target import Design
from nkbr.data.vintage import Vintage
from nkbr.job import running
from nkbr.results import save
from nkbr.studies.target_data import prepare

with running(snakemake):
    params = snakemake.params
    vintage, design = Vintage.open(params.store), Design(**params.design)
    save(prepare(vintage, design, params.x13), snakemake.output[0])
