"""Saved runs stay, and a run is saved under the key of the code and data that made it."""

import json
import os
import pickle
import subprocess
import sys
from pathlib import Path, PureWindowsPath

import pytest

from vibench.config import reader as config
from vibench.core import limits
from vibench.execution.tasks import Task

PLUGIN = """
    import multiprocessing, os, pathlib, signal
    import vibench

    STEP, HOARD = 0.02, []

    def plain(vi):
        import helper
        x = vi.x0
        while True:
            x = vi.project(x - STEP * helper.FACTOR * vi.F(x))
            yield x

    vibench.method("BEFORE")(plain), vibench.method("AFTER")(plain)

    @vibench.method("EDIT")
    def edit(vi):
        for name, old, new in (("p.py", "2", "3"), ("helper.py", "1", "2"), ("q.csv", "1", "2")):
            path = pathlib.Path(name)
            path.write_text(path.read_text().replace(old, new, 1))
        os._exit(1)
        yield

    @vibench.method("ONCE")
    def once(vi, *, by: str = "kill"):
        if not os.path.exists(by):
            pathlib.Path(by).touch()
            if by == "kill":
                os.kill(os.getpid(), signal.SIGTERM)
            HOARD.append(1)
            raise MemoryError
        assert not HOARD
        yield from plain(vi)

    def half(v):
        return v / 2

    @vibench.method("POOL")
    def pool(vi, *, start=None):
        with multiprocessing.get_context(start).Pool(1) as workers:
            assert workers.map(half, [4]) == [2]
        yield from plain(vi)
"""


@pytest.fixture(autouse=True)
def files(write):
    write("p.py", PLUGIN)
    write("helper.py", "FACTOR = 1.0")
    write("m.csv", "2,1\n1,2")
    write("q.csv", "-1,-1")


def saved(name="r.json"):
    return json.loads(Path(name).read_text())


def test_resume_with_a_smaller_or_changed_plan_drops_nothing(cli):
    cli("compare -p braess -m EG,FB,PC -o r.json")
    first = {run["key"] for run in saved()["runs"]}
    assert "FB" not in cli("compare -p braess -m EG -o r.json --resume").stdout
    assert {run["key"] for run in saved()["runs"]} == first
    cli("compare -p braess -m EG --param EG.nu=0.5 -o r.json --resume")
    assert len(saved()["runs"]) == 3 and saved()["superseded"][0]["params"]["nu"] == 0.9
    assert "3 of 3 runs reused" in cli("compare -p braess -m EG,FB,PC -o r.json --resume").stderr
    cli("compare -p braess -m EG -o r.json --resume --overwrite")
    assert len(saved()["runs"]) == 1 and "superseded" not in saved()


def test_a_replacement_worker_runs_the_plugin_as_it_was(runs):
    before, _, after = runs("compare -p braess -m BEFORE,EDIT,AFTER --plugin p.py", code=1)
    assert "0.03" in Path("p.py").read_text() and "2.0" in Path("helper.py").read_text()
    assert before["status"] == "converged" and before["iterations"] == after["iterations"]


def test_an_input_file_that_changes_is_not_solved_under_its_old_key(runs):
    problem = "-p lcp --set matrix=m.csv --set vector=q.csv"
    after = runs(f"compare {problem} -m EDIT,EG --plugin p.py", code=1)[1]
    assert "changed while the command ran" in after["message"] and after["interrupted"]


@pytest.mark.parametrize("cause", ["kill", "memory"])
def test_a_killed_or_starved_run_gets_a_new_worker_and_is_retried(runs, cause):
    Path("spare").touch()
    command = f"compare -p braess -m ONCE --param ONCE.by={cause},spare --plugin p.py -o r.json"
    assert [run["status"] for run in runs(command, code=1)] == ["error", "converged"]
    assert [run["status"] for run in runs(f"{command} --resume")] == ["converged"] * 2


@pytest.mark.parametrize("start", ["none", "spawn"])
def test_a_plugins_own_process_pool(runs, start):
    (run,) = runs(
        f"compare -p braess -m POOL --param POOL.start={start} --plugin p.py --time-limit 20"
    )
    assert run["status"] == "converged"
    assert os.name != "posix" or "child processes" in run["warnings"][0]


def test_results_hold_no_absolute_path(tmp_path, write):
    write("bad.py", "import vibench\n@vibench.method('BAD')\ndef bad(vi):\n    yield 1 / 0")
    files = [
        f"--set=matrix={tmp_path / 'm.csv'}",
        "--set=vector=q.csv",
        f"--plugin={tmp_path}/bad.py",
    ]
    command = [sys.executable, "-m", "vibench", "compare", "-p", "lcp", "-m", "BAD", *files]
    subprocess.run([*command, "-o", str(tmp_path / "r.json")], capture_output=True)
    assert tmp_path.name not in Path("r.json").read_text()
    assert saved()["runs"][0]["message"].startswith("bad.py, line 4")


def test_tasks_for_a_cluster_pickle_no_path(write):
    cluster = pytest.importorskip("vibench.execution.cluster")
    path = write("c.yaml", "plugins: p.py\nproblems: {family: lcp, matrix: m.csv}\nmethods: EG")
    experiment = config.load(path)
    task = Task(tuple(experiment.runs()), experiment.plugins, experiment.timing)
    assert b"pathlib" not in pickle.dumps(cluster._moved(task, cluster.shipped_name))
    assert cluster.shipped_name(PureWindowsPath(r"D:\data\m.csv")) == "D/data/m.csv"


def test_a_grid_is_counted_before_it_is_expanded(cli, write):
    axis = list(range(1, 1001))
    write("c.yaml", f"problems: {{family: msfp, n: {axis}, balls: {axis}}}\nmethods: [EG, FB]")
    assert "2,000,000 runs" in cli("run c.yaml", code=2).stderr
    write("c.yaml", "seeds: [" + "1," * 1_100_000 + "]")
    assert "1,000,000 values" in cli("run c.yaml", code=2).stderr


def test_the_memory_limit_of_a_control_group(write, tmp_path):
    write("proc/self/cgroup", "0::/job/step\n4:cpu,memory:/old\n3:cpu:/other")
    write("sys/fs/cgroup/job/step/memory.max", "max")
    write("sys/fs/cgroup/job/memory.max", "2000\n")
    write("sys/fs/cgroup/other/memory.max", "1")
    write("sys/fs/cgroup/memory/old/memory.limit_in_bytes", "3000")
    assert sorted(limits.cgroup_limits(tmp_path)) == [2000, 3000]
