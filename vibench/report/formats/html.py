"""One self-contained page, which works offline."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from jinja2 import Environment, StrictUndefined

from vibench.files.results import shown
from vibench.report.tables.table import Table


def page(
    about: Mapping[str, Any],
    tables: Sequence[Table],
    figures: Sequence[tuple[str, str]] = (),
    preface: str = "",
) -> str:
    """`about` gives the title and the origins. A figure is a caption and its SVG."""
    source = Path(__file__).with_name("page.html.jinja").read_text(encoding="utf-8")
    engine = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    origins = [
        (origin.get("command") or "", _facts(origin.get("environment") or {}))
        for origin in about.get("merged") or [about]
    ]
    title = about.get("title") or "vibench results"
    template = engine.from_string(source)
    return template.render(
        title=title, preface=preface, tables=tables, figures=figures, origins=origins
    )


def _facts(environment: Mapping[str, Any]) -> dict[str, str]:
    def text(value: Any) -> str:
        if isinstance(value, list):
            return "; ".join(map(text, value))
        if isinstance(value, dict):
            return ", ".join(f"{key} {shown(item)}" for key, item in value.items())
        return shown(value)

    return {key: text(value) for key, value in environment.items()}
