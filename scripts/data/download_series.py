"""Download and check one series."""

from pathlib import Path

from nkbr.config.download import Policy
from nkbr.config.series import Series
from nkbr.data.download import download_series
from nkbr.job import announce, running

with running(snakemake):
    download_series(
        snakemake.params.vintage,
        snakemake.params.series,
        Series.model_validate_json(snakemake.params.entry),
        Policy(**snakemake.params.policy),
        Path(snakemake.input.down),
        Path(snakemake.output.outcome),
        announce,
    )
