"""``make bench``: time nkbr beside its peers, in one run, and check that the answers agree."""

import argparse
import importlib
import os
import sys
from pathlib import Path

import pipeline

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))  # for dynare.py

PEERS = ["solve", "closed_economy", "implicit_target", "smets_wouters", "anderson_rubin"]


def _beside_peers(shared: Path | None) -> None:
    if not importlib.import_module("dynare").AVAILABLE:
        raise SystemExit("The benchmarks need Dynare and Octave: apt-get install dynare octave")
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


def main() -> None:
    """Print each part as a Markdown table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help="peers, builds and scaling by default; or paper")
    parser.add_argument("--keep", type=Path, help="a new folder, for the results of paper")
    parser.add_argument("--warm", action="store_true", help="do not time the peers' compilation")
    given = parser.parse_args()
    if given.warm:
        os.environ["NKBR_BENCH_WARM"] = "1"
    parts, keep = given.parts or ["peers", "builds", "scaling"], given.keep and given.keep.resolve()
    if keep and keep.exists():
        parser.error(f"{keep} exists, so the build might not be cold. Give --keep a new folder")
    shared = Path(os.environ["NKBR_SHARED"]).resolve() if os.environ.get("NKBR_SHARED") else None
    if set(parts) - {"peers", "builds", "scaling", "paper"} or ("paper" in parts and not shared):
        parser.error("name peers, builds, scaling or paper; paper needs NKBR_SHARED")
    if "peers" in parts:
        _beside_peers(shared)
    found = pipeline.builds() if "builds" in parts else {}
    found |= pipeline.scaling() if "scaling" in parts else {}
    found |= pipeline.paper(shared, keep) if "paper" in parts and shared else {}
    if found:
        print("\n| Work | Measured |\n|---|---|")
        print("\n".join(f"| {work} | {result} |" for work, result in found.items()))


if __name__ == "__main__":
    main()
