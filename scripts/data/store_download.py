"""Store the downloaded series as a vintage."""

from pathlib import Path

from nkbr.data.download import store_download
from nkbr.data.locate import mark
from nkbr.job import running, tell

with running(snakemake):
    store = Path(snakemake.params.store)
    store_download(store, map(Path, snakemake.input.outcomes), tell)
    mark(store, Path(snakemake.output.marker))
