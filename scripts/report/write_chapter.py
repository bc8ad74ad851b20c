"""Turn one study's results into its tables, figures, verdicts and text."""

from pathlib import Path

from nkbr.job import running
from nkbr.report.compose import compose
from nkbr.results import load, read_published
from nkbr.studies.common.parts import part

with running(snakemake):
    results, published = load(*snakemake.input.parts), read_published(snakemake.input.published)
    folder = Path(snakemake.output[0])
    module = part(snakemake.wildcards.study, "chapter")
    compose(module, results, published, snakemake.params.effort, folder)
