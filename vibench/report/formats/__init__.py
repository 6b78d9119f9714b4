"""Tables as text, LaTeX and HTML."""

from vibench.report.formats import plain
from vibench.report.tables.table import Table


def render_tables(made: list[Table], form: str) -> str:
    if form == "latex":
        from vibench.report.formats.latex import latex

        return "\n".join(latex(table, table is made[0]) for table in made)
    writers = {"terminal": plain.terminal, "markdown": plain.markdown, "csv": plain.table_csv}
    return "\n".join(writers[form](table) for table in made)
