"""Build the closed economy's data as of each past GDP release."""

from nkbr.data.vintage import Vintage
from nkbr.job import running
from nkbr.results import save
from nkbr.studies.closed_economy.data import prepare_releases
from nkbr.studies.closed_economy.settings import RealTime
from nkbr.studies.common.fiml.settings import Spec

with running(snakemake):
    params, vintage = snakemake.params, Vintage.open(snakemake.params.store)
    releases = prepare_releases(
        vintage, Spec(**params.spec), params.start, RealTime(**params.settings)
    )
    save(releases, snakemake.output[0])
