"""Fill a page's template, with its figures and style inside it."""

import base64
import gzip
from pathlib import Path
from typing import Any

import jinja2

from nkbr.report.mathml import mathml

LARGE = 60_000  # bytes


def render(template: str, target: Path, **content: Any) -> None:
    """Write a self-contained page. Figures are read from beside ``target``."""

    def embedded(file: str) -> str:
        kind = {".png": "image/png", ".csv": "text/csv", ".gz": "application/gzip"}
        packed = file.endswith(".gz")
        content = (target.parent / file.removesuffix(".gz")).read_bytes()
        content = gzip.compress(content, mtime=0) if packed else content
        return f"data:{kind[Path(file).suffix]};base64,{base64.b64encode(content).decode()}"

    def numbers(file: str) -> str:
        """The file with an exhibit's numbers. The page carries a large one compressed."""
        table = Path(file).with_suffix(".csv")
        return table.as_posix() + ".gz" * ((target.parent / table).stat().st_size > LARGE)

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(mathml=mathml, embedded=embedded, numbers=numbers)
    environment.globals["carries_numbers"] = template == "report.html"
    target.write_text(environment.get_template(template).render(content), encoding="utf-8")
