"""Build the outlook's quarterly data."""

from nkbr.data.vintage import Vintage
from nkbr.job import running
from nkbr.results import save
from nkbr.studies.outlook.data import prepare
from nkbr.studies.outlook.settings import Design

with running(snakemake):
    params = snakemake.params
    vintage, design = Vintage.open(params.store), Design(**params.design)
    save(prepare(vintage, design, params.x13), snakemake.output[0])
