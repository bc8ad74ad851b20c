# An outlook and seven New-Keynesian studies of Brazil, from data to report. See docs/running.md.

import sys

from nkbr.config.load import load_config
from nkbr.errors import NkbrError

try:
    SETTINGS = load_config(config)
except NkbrError as error:
    sys.exit(f"Error: {error}")


include: "workflow/rules/common.smk"
include: "workflow/rules/data.smk"


for study in SETTINGS["studies"]:

    include: f"workflow/rules/{study}.smk"


include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        rules.build_report.output,
