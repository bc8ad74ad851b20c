# Paths and helpers that every rule file uses.

from pathlib import Path

from nkbr.data.locate import resolve_vintage
from nkbr.forking import fork_jobs
from nkbr.paths import PACKAGE, PIPELINE, project_file
from nkbr.sources import dependencies
from nkbr.watch import Watch

try:
    VINTAGE = resolve_vintage(SETTINGS["vintage"])
except NkbrError as error:
    sys.exit(f"Error: {error}")

SEED = SETTINGS["seed"]
STORE = f"data/vintages/{VINTAGE}"
RESULTS = f"results/{VINTAGE}"
WORK = f"{RESULTS}/work"
LOGS = f"{RESULTS}/logs"
TIMES = f"{RESULTS}/benchmarks"
# Each study's rule file lists here the bundles that its chapter is written from.
PARTS = {}
WATCH = Watch(workflow)
# Priorities. In a first build the longest job compiles the Kalman filter, so jobs that need none
# run beside it. Next come those that many others wait for.
LONG, NO_FILTER, EARLY = 4, 3, 1


onstart:
    # Under a limit on job starts, each finished job leaves a timer that wakes the scheduler every
    # second, until it fills a core. The default limit is far above what nkbr reaches, so it goes.
    limit = workflow.scheduling_settings.max_jobs_per_timespan
    if limit and limit.max_jobs >= 100 * limit.timespan:
        workflow.scheduler.job_rate_limiter = None
    fork_jobs()
    WATCH.start()


onsuccess:
    last_words = Path(f"{WORK}/terminal.txt")
    reported = any(job.name == "build_report" for job in workflow.dag.finished_jobs)
    WATCH.stop(last_words.read_text(encoding="utf-8") if reported else "Done.")


onerror:
    WATCH.stop(f"The build failed. Finished jobs are kept. The whole log is {log[0]}")


wildcard_constraints:
    sample="[a-z0-9_]+",
    first=r"\d+",
    stop=r"\d+",


def code(script, *more):
    """A script and the library files behind it, as inputs: editing one reruns the rule."""
    return [str(file) for file in dependencies(PIPELINE / "scripts" / f"{script}.py", *more)]


def study_code(script, part):
    """As `code`, for a script that finds a module of the wildcard's study by name."""
    return lambda wildcards: code(script, PACKAGE / "studies" / wildcards.study / f"{part}.py")


def model_file(name):
    return str(project_file(f"models/{name}.mod"))


def published_file(study):
    return str(project_file(f"config/published/{study}.csv"))


def chunks(pattern, replications):
    """One path per chunk, with {first} and {stop} filled in.

    A chunk is named by its replications, so asking for more reuses the finished ones.
    """
    size = SETTINGS["chunk_size"]
    return [
        pattern.replace("{first}", str(first)).replace(
            "{stop}", str(min(first + size, replications))
        )
        for first in range(0, replications, size)
    ]


def growing(amount):
    """A resource request that grows with each retry."""
    return lambda wildcards, attempt: amount * attempt
