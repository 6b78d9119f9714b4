import json
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

from vibench.catalog import METHODS

METHOD = """
    import vibench

    @vibench.method("MINE")
    def mine(vi, *, step=0.02):
        print("chatter")
        x = vi.x0
        while True:
            x = vi.project(x - step * vi.F(x))
            yield x
"""
FAMILY = """
    from __future__ import annotations
    from typing import Annotated
    import vibench

    @vibench.problem("shift")
    def shift(*, rng, n: Annotated[int, vibench.Param("size", ge=1)] = 2):
        target = rng.uniform(1, 2, n)
        return vibench.VI(lambda x: x - target, vibench.sets.Orthant(n), solution=target)
"""


def test_a_config_finds_its_plugins_beside_it(runs, write):
    write("work/method.py", METHOD)
    write("work/deep/family.py", FAMILY)
    write(
        "work/c.yaml",
        """
        plugins: [method.py, deep/family.py]
        problems: {family: Shift, n: [2, 3]}
        methods: {name: mine, step: 0.5}
        seeds: 2
        """,
    )
    found = runs("run work/c.yaml")  # so the plug-in's print did not spoil the JSON
    assert len(found) == 4 and all(run["metrics"]["distance"] < 1e-5 for run in found)
    assert found[0]["params"] == {"step": 0.5} and found[0]["residual"] != found[1]["residual"]


def test_a_plugins_parameters_are_checked_and_listed(cli, write):
    write("family.py", FAMILY)
    assert "whole number >= 1" in cli("list shift --plugin family.py").stdout
    assert "n is '0'" in cli("solve shift --set n=0 --plugin family.py", code=2).stderr


def test_a_plugin_that_raises_or_fails_to_import_costs_only_its_own_runs(cli, write):
    write("raises.py", METHOD.replace('print("chatter")', "vi.x0[99]"))
    write("imports.py", "\n\nimport vibench\nimport not_installed\n")
    write("syntax.py", "def broken(:\n")
    plugins = "--plugin raises.py --plugin imports.py --plugin syntax.py"
    result = cli(f"compare -p braess -m MINE,LOST,EG {plugins} --format json", code=1)
    mine, lost, eg = json.loads(result.stdout)["runs"]
    assert mine["status"] == "error" and "raises.py, line 5: IndexError" in mine["message"]
    assert lost["status"] == "error" and "imports.py, line 2: ModuleNotFound" in lost["message"]
    assert eg["status"] == "converged"
    assert "syntax.py, line 1: SyntaxError" in result.stderr and "Traceback" not in result.stderr


def test_a_plugin_cannot_take_a_built_in_name(cli, write):
    write("p.py", METHOD.replace("MINE", "eg"))
    assert "p.py, line 3: the method name 'eg' is taken" in cli("list EG --plugin p.py").stderr


def test_a_plugin_wins_over_a_name_that_a_later_release_took(cli, write):
    METHODS.add(replace(METHODS["EG"], name="MINE", aliases=["LATER"]))
    write("p.py", METHOD)
    shown = cli("list MINE --plugin p.py")
    assert "hides vibench's 'MINE'" in shown.stderr and "0.02" in shown.stdout


def test_a_plugin_saved_as_utf_16(cli, write):
    path = write("p.py", METHOD)
    path.write_text(path.read_text(), encoding="utf-16")
    assert "step" in cli("list mine --plugin p.py").stdout


def test_an_installed_package_registers_through_an_entry_point(write):
    write("site/theirs.py", METHOD)
    write("site/theirs-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: theirs\nVersion: 1\n")
    write("site/theirs-1.dist-info/entry_points.txt", "[vibench.plugins]\ntheirs = theirs\n")
    command = [sys.executable, "-m", "vibench", "solve", "braess", "-m", "MINE", "--format", "json"]
    environment = os.environ | {"PYTHONPATH": str(Path("site").resolve())}
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    assert json.loads(done.stdout)["metrics"]["distance"] < 1e-5


def test_init_never_replaces_a_file(cli):
    cli("init")
    Path("my_method.py").write_text("mine")
    assert "exists" in cli("init", code=2).stderr and Path("my_method.py").read_text() == "mine"
