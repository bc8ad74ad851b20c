"""The share of a folder's model files that nkbr solves as Dynare does.

    python benchmarks/corpus.py FOLDER ANSWERS [--half 0|1] [--list]

Dynare runs each file that has a stoch_simul, in a copy of its folder, up to the first one. Its
answers are kept in the folder ANSWERS, so it runs once per file. Dynare executes the files' MATLAB
code: use a corpus that you trust.
"""

import argparse
import hashlib
import json
import re
import shutil
import sys
import tempfile
from collections import Counter
from pathlib import Path

from nkbr import NkbrError, load_model

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from dynare import first_responses, largest_gap

PERIODS, SECONDS, TOLERANCE = 12, 20, 1e-4


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


def _files(corpus: Path, half: int | None) -> list[Path]:
    """The files with a stoch_simul, each text once. A top folder lies wholly in one half."""
    found: dict[bytes, Path] = {}
    for file in sorted(corpus.rglob("*.mod")):
        if re.search(rb"(?im)^[^%/\n]*\bstoch_simul\b", text := file.read_bytes()):
            found.setdefault(text, file)
    tops = {file: file.relative_to(corpus).parts[0].encode() for file in found.values()}
    return [file for file, top in tops.items() if half in (None, int(_digest(top), 16) % 2)]


def _answer(corpus: Path, file: Path, answers: Path) -> dict:
    kept = answers / f"{file.stem}-{_digest(file.read_bytes())}.json"
    if not kept.exists():
        with tempfile.TemporaryDirectory() as scratch:
            relative = file.relative_to(corpus)
            for entry in corpus.resolve().iterdir():  # a file may read from the other folders
                if entry.is_file():
                    shutil.copy(entry, scratch)
                elif entry.name == relative.parts[0]:
                    shutil.copytree(entry, Path(scratch, entry.name))
                else:
                    Path(scratch, entry.name).symlink_to(entry)
            (answer,) = first_responses([Path(scratch) / relative], PERIODS, SECONDS)
            kept.write_text(json.dumps(answer))
    return json.loads(kept.read_text())


def _judge(file: Path, answer: dict) -> tuple[str, str]:
    if "error" in answer:
        skipped = answer["error"] in ("estimates first", "out of time")
        return f"Dynare: {answer['error'] if skipped else 'fails'}", answer["error"]
    try:
        responses = load_model(file).solve().responses(PERIODS)
    except NkbrError as error:
        return "refused", str(error)
    gap = largest_gap(responses, answer["irfs"])
    return "solved" if gap < TOLERANCE else "differs", f"{gap:.2g}"


def main() -> None:
    """Print the count of each outcome, and the share solved."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("answers", type=Path)
    parser.add_argument("--half", type=int, choices=[0, 1], help="only one half of the folders")
    parser.add_argument("--list", action="store_true", help="print each file's outcome")
    given, counts = parser.parse_args(), Counter()
    given.answers.mkdir(parents=True, exist_ok=True)
    for file in _files(given.corpus, given.half):
        outcome, detail = _judge(file, _answer(given.corpus, file, given.answers))
        counts[outcome] += 1
        if given.list:
            print(f"{outcome}\t{file.relative_to(given.corpus)}\t{detail!r}", flush=True)
    total = counts["solved"] + counts["differs"] + counts["refused"]
    print(dict(sorted(counts.items())))
    print(f"nkbr solves {counts['solved']} of the {total} files that Dynare solves.")


if __name__ == "__main__":
    main()
