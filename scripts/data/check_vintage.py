"""Check a stored vintage against its hashes."""

from pathlib import Path

from nkbr.data.locate import mark
from nkbr.job import running

with running(snakemake):
    mark(Path(snakemake.params.store), Path(snakemake.output.marker))
