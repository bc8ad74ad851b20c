"""Gather the chapters into the report and the result files."""

import json
from pathlib import Path

from nkbr.job import running
from nkbr.report.gather import gather

with running(snakemake):
    params, manifest = snakemake.params, json.loads(Path(snakemake.input.vintage[0]).read_bytes())
    gather(Path(params.results), params.settings, params.wanted, manifest)
