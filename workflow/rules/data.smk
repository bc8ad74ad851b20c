# Make the vintage, or check the stored one.
#
# No file of a vintage is a rule's output, so Snakemake can never delete or rewrite one. Other rules
# depend on a copy of its manifest, whose rule exists only while that copy is missing or outdated.

import os
import time

from nkbr.config.series import load_catalogue
from nkbr.data import locate

MARKER = f"{WORK}/vintage.json"
# As a parameter, this makes a rule run whatever outputs an earlier attempt left.
THIS_RUN = time.time()

if SETTINGS["vintage"] in (locate.TODAY, locate.RETRY):
    # A cluster job reads this file again, perhaps after midnight.
    os.environ[locate.PINNED] = VINTAGE

    envvars:
        locate.PINNED,


try:
    if workflow.is_main_process and locate.is_stored(VINTAGE):
        locate.verify(Path(STORE))
    IS_COMPLETE = locate.is_complete(VINTAGE)
    IS_MARKED = IS_COMPLETE and locate.is_current(Path(MARKER), Path(STORE))
except NkbrError as error:
    sys.exit(f"Error: {error}")

if workflow.is_main_process and locate.is_stored(VINTAGE) and not IS_MARKED:
    # Snakemake would trust an outdated copy of which it has lost its own record.
    Path(MARKER).unlink(missing_ok=True)


def vintage_files():
    """The input of every rule that opens the vintage at STORE."""
    return [MARKER]


if IS_COMPLETE:
    if not IS_MARKED:

        rule check_vintage:
            input:
                manifest=f"{STORE}/{locate.MANIFEST}",
                code=code("data/check_vintage"),
            output:
                marker=MARKER,
            log:
                f"{LOGS}/check_vintage.log",
            benchmark:
                f"{TIMES}/check_vintage.tsv"
            localrule: True
            resources:
                mem_mb=500,
                runtime=5,
            params:
                store=STORE,
                run=THIS_RUN,
            script:
                "../../scripts/data/check_vintage.py"

elif VINTAGE == locate.BUILTIN:

    rule store_builtin:
        input:
            code=code("data/store_builtin"),
        output:
            marker=MARKER,
        log:
            f"{LOGS}/store_builtin.log",
        benchmark:
            f"{TIMES}/store_builtin.tsv"
        localrule: True
        resources:
            mem_mb=500,
            runtime=5,
        params:
            store=STORE,
            run=THIS_RUN,
        script:
            "../../scripts/data/store_builtin.py"

else:
    try:
        CATALOGUE = {name: entry for name, entry in load_catalogue().items() if entry.sources}
    except NkbrError as error:
        sys.exit(f"Error: {error}")

    rule probe_providers:
        input:
            code=code("data/probe_providers"),
        output:
            down=temp(f"{WORK}/providers_down.json"),
        log:
            f"{LOGS}/probe_providers.log",
        benchmark:
            f"{TIMES}/probe_providers.tsv"
        localrule: True
        resources:
            mem_mb=300,
            runtime=5,
        params:
            vintage=VINTAGE,
            policy=SETTINGS["download"],
            providers=sorted({s.provider for entry in CATALOGUE.values() for s in entry.sources}),
            run=THIS_RUN,
        script:
            "../../scripts/data/probe_providers.py"

    for series, entry in CATALOGUE.items():

        rule:
            name:
                f"download_{series}"
            input:
                down=rules.probe_providers.output.down,
                code=code("data/download_series"),
            output:
                outcome=temp(directory(f"{WORK}/downloads/{series}")),
            log:
                f"{LOGS}/download_{series}.log",
            benchmark:
                f"{TIMES}/download_{series}.tsv"
            localrule: True
            resources:
                mem_mb=1000,
                runtime=60,
            params:
                vintage=VINTAGE,
                series=series,
                policy=SETTINGS["download"],
                entry=entry.model_dump_json(),
                run=THIS_RUN,
            script:
                "../../scripts/data/download_series.py"

    rule store_download:
        input:
            outcomes=[f"{WORK}/downloads/{series}" for series in CATALOGUE],
            code=code("data/store_download"),
        output:
            marker=MARKER,
        log:
            f"{LOGS}/store_download.log",
        benchmark:
            f"{TIMES}/store_download.tsv"
        localrule: True
        resources:
            mem_mb=500,
            runtime=10,
        params:
            store=STORE,
            run=THIS_RUN,
        script:
            "../../scripts/data/store_download.py"
