"""Fill a page's template, with its figures and style inside it."""

import base64
from pathlib import Path
from typing import Any

import jinja2

from nkbr.report.mathml import mathml


def render(template: str, target: Path, **content: Any) -> None:
    """Write a self-contained page. Figures are read from beside ``target``."""

    def embedded(file: str) -> str:
        picture = base64.b64encode((target.parent / file).read_bytes()).decode()
        return f"data:image/png;base64,{picture}"

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(mathml=mathml, embedded=embedded)
    target.write_text(environment.get_template(template).render(content), encoding="utf-8")
