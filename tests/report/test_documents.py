"""LaTeX through pdflatex, and HTML through a browser."""

import html
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

AWKWARD = "\\input{/x} 50% & _$#^~ [é] \u03b1 \u4e2d"
MARKUP = '</title><script>document.title="ran"</script><img src=x>'
BROWSER = next(
    filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_latex_compiles(cli, saved):
    long = saved({AWKWARD: [*range(1, 90), "stalled"], "*B": [5] * 90}, "long.json", title=AWKWARD)
    wide = saved({f"M{k}": [k, 2 * k, "diverged"] for k in range(1, 20)}, "wide.json")
    seeds = saved({"A": [10, 30, 20], "[B": [2, "max_iter", 4]}, by="seed")
    tables = [
        cli(f"{command} --format latex").stdout
        for command in (
            f"report {long} --columns iterations --rows n,method",
            f"report {wide} --columns f_evals,residual --across metric,method",
            f"report {seeds} --baseline A --ranking --rows method",
            f"report --diff {seeds} {wide}",
            "reproduce kou-4",
            "solve traffic",
        )
    ]
    assert r"\endhead" in tables[0] and r"\textbf{1}" in tables[0] and r"\cmidrule" in tables[1]
    assert r"---\rlap{$^{\mathrm{a}}$}" in tables[0] and r"$^{\mathrm{a}}$Stalled" in tables[0]
    preamble = r"\documentclass{article}\usepackage{booktabs,longtable}\begin{document}"
    Path("t.tex").write_text("\n".join([preamble, *tables, r"\end{document}"]), encoding="ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "t.tex"]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]
    assert "Overfull \\hbox" not in done.stdout and "too large" not in done.stdout


def opened(page, script=""):
    Path("page.html").write_text(page + f"<script>{script}</script>", encoding="utf-8")
    flags = [
        "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
        "--disable-background-networking", "--disable-component-update", "--dump-dom",
        f"--user-data-dir={Path('profile').resolve()}",
        *(["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
    ]  # fmt: skip
    command = [BROWSER, *flags, Path("page.html").resolve().as_uri()]
    return subprocess.run(command, capture_output=True, check=True, timeout=120).stdout.decode()


@pytest.mark.skipif(not BROWSER, reason="Chromium is not installed")
def test_the_page_sorts_and_runs_none_of_a_users_text(cli, saved):
    name = saved({MARKUP: [100, "stalled", 9, 20]}, title=MARKUP)
    page = cli(f"report {name} --format html --columns iterations").stdout
    assert not re.search(r'(src|href)="(?!#|data:)|@import|url\((?!#)', page)
    dom = opened(
        page,
        """
        const table = document.querySelectorAll("table")[1], seen = [];
        for (const _ of [0, 1]) {
          table.querySelectorAll("button")[1].click();
          seen.push([...table.tBodies[0].rows].map(row => row.cells[1].textContent).join());
        }
        const drawn = [...document.querySelectorAll("figure svg")].filter(s => s.clientWidth > 99);
        document.body.dataset.seen = [...seen, drawn.length, document.images.length].join("|");
        """,
    )
    assert 'data-seen="9,20,100,stalled|100,20,9,stalled|10|0"' in dom
    assert html.unescape(re.search("<title>(.*?)</title>", dom)[1]) == MARKUP


@pytest.mark.skipif(not BROWSER, reason="Chromium is not installed")
def test_the_reproduction_page(cli):
    dom = opened(cli("reproduce tao-yuan-2 --format html").stdout)
    assert all(
        text in dom for text in (">as printed<", " good", ">125.4 / 125.4<", "<dt>numpy</dt>")
    )
