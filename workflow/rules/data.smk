# Make the vintage, or check the stored one.
#
# No file of a vintage is a rule's output, so Snakemake can never delete or rewrite one. Other rules
# depend on a copy of its manifest, whose rule exists only while that copy is missing or outdated.

import time

from nkbr.data import locate

MARKER = f"{WORK}/vintage.json"
# As a parameter, this makes a rule run whatever outputs an earlier attempt left.
THIS_RUN = time.time()

if workflow.is_main_process and locate.is_stored(VINTAGE):
    try:
        locate.verify(Path(STORE))
    except NkbrError as error:
        sys.exit(f"Error: {error}")


def vintage_files():
    """The input of every rule that opens the vintage at STORE."""
    return [MARKER]


if locate.is_stored(VINTAGE):
    if not locate.is_current(Path(MARKER), Path(STORE)):

        rule check_vintage:
            input:
                manifest=f"{STORE}/{locate.MANIFEST}",
                code=code("check_vintage"),
            output:
                marker=MARKER,
            log:
                f"{LOGS}/check_vintage.log",
            benchmark:
                f"{TIMES}/check_vintage.tsv"
            localrule: True
            resources:
                mem_mb=200,
                runtime=5,
            params:
                store=STORE,
                run=THIS_RUN,
            script:
                "../../scripts/check_vintage.py"

elif VINTAGE == locate.BUILTIN:

    rule store_builtin:
        input:
            code=code("store_builtin"),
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
            "../../scripts/store_builtin.py"
