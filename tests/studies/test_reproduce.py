import json
from pathlib import Path

import pytest

from vibench.catalog import METHODS
from vibench.files import shipped
from vibench.studies import published, reproduce, verdicts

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
    assert verdicts.count_verdict(100, measured) == verdict


def test_flows_and_tolls_are_judged_to_the_printed_digit(cli):
    cells = json.loads(cli("reproduce tao-yuan-3 --format json").stdout)["cells"]
    found = {(cell["row"], cell["column"]): cell["verdict"] for cell in cells}
    assert found["link 1", "toll"] is None and found["link 1 + 36", "toll"] == "matches"
    assert set(found.values()) == {"matches", None}
    assert verdicts.digit_verdict(12.94, 12.946, 0.005) == "differs"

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
    assert "fails (0-0-1)" in cli("reproduce own.yaml --format markdown").stdout

    write("own.yaml", OWN.replace("7, ", ""))
    assert "line 8: a row needs 5 values" in cli("reproduce own.yaml", code=2).stderr


def test_each_shipped_table_is_documented():
    studies = [reproduce.prepare(path, quick=True) for path in reproduce.find([])[0]]
    assert len(studies) == 14 and len(reproduce.find(["Kou"])[0]) == 4
    for study in studies:
        assert study.paper.table.source and study.paper.table.assumptions
        if study.paper.table.rows:  # counts move between machines, so any cell may need a note
            assert published.selects(study.paper.notes[-1].where, {})


def test_every_method_is_in_a_baseline():
    converged = {
        cell["method"]
        for path in shipped.RESULTS.glob("*.baseline.json")
        for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]
        if cell["status"] in (["converged"], ["completed"])
    }
    names = {label.split()[0] for label in converged}
    assert {method.name for method in METHODS if method.built_in} <= names


def test_a_table_is_judged_under_its_best_whole_reading_and_zeros_are_no_evidence(cli):
    report = json.loads(cli("reproduce kou-4 tao-yuan-2 --format json").stdout)
    kou, tao = report["tables"]
    assert (tao["verdict"], tao["shares"]["default"]["matches"]) == ("as printed", 18 + 3)
    assert kou["reading"] == "dear link 14" and kou["shares"]["dear link 14"]["fitted"]
    flows = [c for c in report["cells"] if c["table"] == "kou-4" and c["column"] == "flow"]
    assert {cell["readings"]["dear link 14"]["verdict"] for cell in flows} == {"matches"}
    assert report["tallies"]["flows"]["matches"] < report["tally"]["matches"] / 2


def test_equal_counts_are_a_tie(cli, write):
    write("own.yaml", OWN.replace("{name: RFB, sigmas: 9}", "{name: FB, label: RFB}"))
    assert "tie (0-1-0)" in cli("reproduce own.yaml").stdout


def test_the_theorems_bounds_hold_and_are_drawn(cli):
    kou, jia = json.loads(cli("reproduce theorems --format json --plots out").stdout)["theorems"]
    for found in (kou, jia):
        assert all(0 < a <= b for a, b in zip(found["measured"], found["bound"]))
        assert Path("out", found["name"] + ".png").exists()
    assert kou["bound"][-1] * kou["iterations"][-1] < 10 * kou["bound"][20] * kou["iterations"][20]
