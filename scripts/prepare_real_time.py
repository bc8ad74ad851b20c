"""Build the closed economy's data as of each past GDP release."""

from nkbr.config.closed_economy import RealTime
from nkbr.config.fiml import Spec
from nkbr.data.vintage import Vintage
from nkbr.job import running
from nkbr.results import save
from nkbr.studies.real_time import prepare

with running(snakemake):
    params, vintage = snakemake.params, Vintage.open(snakemake.params.store)
    releases = prepare(vintage, Spec(**params.spec), params.start, RealTime(**params.settings))
    save(releases, snakemake.output[0])
