import json

import pytest

from vibench.catalog import METHODS
from vibench.files import shipped
from vibench.studies import published, reproduce

OWN = """
    title: A table of my own
    problems: {family: lasso, n: [5, 10]}
    methods: [FB, {name: RFB, sigmas: 9}]
    published:
      keys: [n]
      metrics: [iterations, cpu_time]
      rows:
        - [5, 100000, 7, 0.5, 0.6]
      notes: {where: {method: FB}, tested: this., guess: that.}
      readings:
        adaptive: {methods: RFB}
      claims: {text: RFB wins, method: RFB, than: FB}
"""


@pytest.mark.parametrize(
    ("measured", "verdict"),
    [(75, "matches"), (125, "matches"), (74, "near"), (50, "near"), (200, "near"),
     (49, "differs"), (201, "differs"), (None, "differs")],
)  # fmt: skip
def test_the_rule_for_counts(measured, verdict):
    assert reproduce.count_verdict(100, measured) == verdict


def test_flows_and_tolls_are_judged_to_the_printed_digit(cli):
    cells = json.loads(cli("reproduce tao-yuan-3 --format json").stdout)["cells"]
    verdicts = {(cell["row"], cell["column"]): cell["verdict"] for cell in cells}
    assert verdicts["link 1", "toll"] is None and verdicts["link 1 + 36", "toll"] == "matches"
    assert set(verdicts.values()) == {"matches", None}
    assert reproduce.digit_verdict(12.94, 12.946, 0.005) == "differs"

    cells = json.loads(cli("reproduce kou-3 --format json").stdout)["cells"]
    link_2 = next(cell for cell in cells if cell["row"] == "link 2")
    assert (link_2["published"], link_2["verdict"]) == (2.6941, "differs")
    assert "Tested:" in link_2["note"] and "Guess:" in link_2["note"]


def test_a_users_own_table(cli, write):
    write("own.yaml", OWN)
    report = json.loads(cli("reproduce own.yaml --format json").stdout)
    fb, rfb, time, _ = report["cells"]
    assert (fb["verdict"], fb["note"]) == ("differs", "Tested: this. Guess: that.")
    assert (rfb["measured"], rfb["status"], rfb["verdict"]) == (None, "diverged", "differs")
    assert rfb["readings"]["adaptive"]["measured"] > 0 and time["verdict"] is None
    (claim,) = report["claims"]
    assert claim["published"]["holds"] and not claim["holds"]
    assert "does not hold (0 of 1)" in cli("reproduce own.yaml --format markdown").stdout

    write("own.yaml", OWN.replace("7, ", ""))
    assert "line 8: a row needs 5 values" in cli("reproduce own.yaml", code=2).stderr


def test_each_of_the_twelve_tables_is_documented():
    studies = [reproduce.prepare(path, quick=True) for path in reproduce.find([])]
    assert len(studies) == 12 and len(reproduce.find(["Kou"])) == 4
    for study in studies:
        assert study.paper.table.source and study.paper.table.assumptions
        if study.paper.table.rows:  # counts move between machines, so any cell may need a note
            assert published.selects(study.paper.notes[-1].where, {})


def test_every_method_is_in_a_baseline():
    converged = {
        cell["method"]
        for path in shipped.RESULTS.glob("*.baseline.json")
        for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]
        if cell["status"] == ["converged"]
    }
    names = {label.split()[0] for label in converged}
    assert {method.name for method in METHODS if method.built_in} <= names
