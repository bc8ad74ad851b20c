"""``make bench``: time nkbr beside its peers, in one run, and check that the answers agree."""

import argparse
import importlib
import os
import sys
from collections.abc import Iterable
from pathlib import Path

import pipeline
import release

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))  # for dynare.py

PARTS = ["peers", "builds", "posterior", "scaling", "paper"]
PEERS = ["solve", "closed_economy", "implicit_target", "smets_wouters", "anderson_rubin"]


def _show(lines: Iterable[str]) -> None:
    print()
    for line in lines:
        print(line, flush=True)


def _beside_peers(shared: Path | None) -> None:
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    print("| Work | nkbr, s | Peer | Peer, s | Ratio | Compilation, s | Agreement |")
    print("|---" * 7 + "|")
    for name in PEERS:
        for row in importlib.import_module(name).measure(shared):
            ours, theirs = row["ours_seconds"], row["peer_seconds"]
            print(
                f"| {row['work']} | {ours:.3g} | {row['peer']} | {theirs:.3g} |"
                f" {theirs / ours:,.0f} | {row['compile_seconds']:.0f} | {row['agreement']} |",
                flush=True,
            )
    os.sched_setaffinity(0, cores)


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; by default all but paper")
    parser.add_argument("--keep", type=Path, help="a new folder, for the results of paper")
    parser.add_argument("--warm", action="store_true", help="do not time the peers' compilation")
    parser.add_argument("--tests", action="store_true", help="in builds, also time make test")
    parser.add_argument("--python", type=Path, help="for posterior, one that has the Python peers")
    given = parser.parse_args()
    given.shared = (path := os.environ.get("NKBR_SHARED")) and Path(path).resolve()
    if given.keep and given.keep.exists():
        parser.error(f"{given.keep} exists, so the build might not be cold. Give a new folder")
    if set(given.parts) - set(PARTS):
        parser.error(f"the parts are {', '.join(PARTS)}")
    if not given.shared and {"posterior", "paper"} & set(given.parts):
        parser.error("posterior and paper need NKBR_SHARED, the folder with the data")
    return given


def main() -> None:
    """Print each part as a Markdown table."""
    given = _arguments()
    parts, shared = given.parts or PARTS[:-1], given.shared or None
    if given.warm:
        os.environ["NKBR_BENCH_WARM"] = "1"
    if {"peers", "posterior"} & set(parts) and not importlib.import_module("dynare").AVAILABLE:
        raise SystemExit("These benchmarks need Dynare and Octave: apt-get install dynare octave")
    if "peers" in parts:
        _beside_peers(shared)
    if "builds" in parts:
        _show(release.table(given.tests))
    if "posterior" in parts and shared:
        python = given.python and given.python.absolute()
        _show(importlib.import_module("posterior").table(shared, python))
    elif "posterior" in parts:
        print("\nThe Smets-Wouters rows were left out, since NKBR_SHARED is not set.")
    found = pipeline.scaling() if "scaling" in parts else {}
    if "paper" in parts:
        found |= pipeline.paper(given.shared, given.keep and given.keep.resolve())
    if found:
        _show(["| Work | Measured |\n|---|---|", *(f"| {k} | {v} |" for k, v in found.items())])


if __name__ == "__main__":
    main()
