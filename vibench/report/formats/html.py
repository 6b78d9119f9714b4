"""One self-contained page, which works offline."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import escape

from vibench.files.results import shown
from vibench.report.tables.table import Table

_ENGINE = Environment(
    loader=FileSystemLoader(Path(__file__).parent),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
)
_NOTEBOOK_STYLE = (
    "<style>.vibench .best{font-weight:700} .vibench .failed{color:#c75000;font-style:italic} "
    ".vibench .text{text-align:left} .vibench .group{text-align:center} .vibench button{all:unset} "
    ".vibench .notes{list-style:none;padding:0;font-size:.87em}</style>"
)


def fragment(tables: Sequence[Table]) -> str:
    """Tables for a notebook, whose own style they mostly keep."""
    template = _ENGINE.get_template("table.html.jinja")
    parts = (f"<b>{escape(table.title)}</b>{template.render(table=table)}" for table in tables)
    return f'<div class="vibench">{_NOTEBOOK_STYLE}{"".join(parts)}</div>'


def page(
    about: Mapping[str, Any],
    tables: Sequence[Table],
    figures: Sequence[tuple[str, str]] = (),
    preface: str = "",
) -> str:
    """`about` gives the title and the origins. A figure is a caption and its SVG."""
    origins = [
        (origin.get("command") or "", _facts(origin.get("environment") or {}))
        for origin in about.get("merged") or [about]
    ]
    title = about.get("title") or "vibench results"
    template = _ENGINE.get_template("page.html.jinja")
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
