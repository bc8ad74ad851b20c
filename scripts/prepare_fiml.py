"""Build the quarterly data of the closed- or open-economy study."""

from nkbr.config.fiml import Design
from nkbr.data.vintage import Vintage
from nkbr.job import running
from nkbr.results import save
from nkbr.studies.fiml_data import prepare

with running(snakemake):
    vintage, design = Vintage.open(snakemake.params.store), Design(**snakemake.params.design)
    save(prepare(vintage, design, snakemake.wildcards.study == "open_economy"), snakemake.output[0])
