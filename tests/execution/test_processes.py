"""Real processes, really killed."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from vibench.files.records import COUNTERS

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")

PLUGIN = """
    import os, pathlib, re, time
    import vibench

    HERE = pathlib.Path({folder!r})

    def note(name):
        with open(HERE / "log", "a") as log:
            print(name, os.getpid(), file=log)

    def gradient(vi):
        import helper
        x = vi.x0
        while True:
            x = vi.project(x - helper.STEP * vi.F(x))
            yield x

    @vibench.method("HANG")
    def hang(vi):
        note("hang")
        re.match("(a+)+b", "a" * 99)  # holds the GIL for good
        yield vi.x0

    @vibench.method("CRASH")
    def crash(vi):
        os._exit(3)
        yield vi.x0

    @vibench.method("GATED")
    def gated(vi, *, k: int = 0):
        note(k)
        while k == 3 and (HERE / "closed").exists():
            time.sleep(0.02)
        yield from gradient(vi)
"""
SWEEP = """
    plugins: plugin.py
    problems: braess
    methods: {name: GATED, k: [0, 1, 2, 3, 4]}
    timing: {repeats: 0}
"""


@pytest.fixture(autouse=True)
def files(write, tmp_path):
    write("plugin.py", PLUGIN.format(folder=str(tmp_path)))
    write("helper.py", "STEP = 0.02")
    write("sweep.yaml", SWEEP)


def start(arguments, **options):
    command = [sys.executable, "-m", "vibench", *arguments.split()]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen(command, **pipes, **options)


def finish(arguments, code=0, **options):
    process = start(arguments, **options)
    out, err = process.communicate(timeout=120)
    assert process.returncode == code and "Traceback" not in err, err
    return out, err


def log():
    return (
        [line.split() for line in Path("log").read_text().splitlines()]
        if Path("log").exists()
        else []
    )


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_gone(pid):
    try:
        return psutil.Process(int(pid)).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def counts(runs):
    return [[run[key] for key in ("method", "status", *COUNTERS)] for run in runs]


def held_at_the_fourth_run(arguments="run sweep.yaml"):
    Path("closed").touch()
    process = start(arguments)
    wait_until(lambda: len(log()) == 4)
    return process


@pytest.mark.parametrize("jobs", ["", "--jobs 2"])
def test_a_hung_method_and_a_dead_worker_cost_only_their_own_runs(jobs):
    command = f"compare -p braess -m HANG,CRASH,EG --plugin plugin.py --time-limit 0.3 {jobs}"
    hung, crashed, fine = json.loads(finish(f"{command} --format json", code=1)[0])["runs"]
    assert hung["status"] == "timeout" and "plugin.py, line 20" in hung["message"]
    assert crashed["status"] == "error" and "died" in crashed["message"]
    assert fine["status"] == "converged" and fine["host"] and is_gone(log()[0][1])


@posix
@pytest.mark.parametrize(("blow", "code"), [("SIGKILL", -9), ("SIGINT", 130)])
def test_resume_after_the_main_process_is_killed(blow, code):
    process = held_at_the_fourth_run()
    children = psutil.Process(process.pid).children(recursive=True)
    process.send_signal(getattr(signal, blow))
    err = process.communicate(timeout=60)[1]
    assert process.returncode == code and (code < 0 or "--resume" in err) and "Traceback" not in err
    wait_until(lambda: all(is_gone(child.pid) for child in children))

    with Path("vibench-results/sweep.partial.jsonl").open("a") as journal:
        journal.write('\n{"problem": {"fam')
    Path("closed").unlink()
    assert "3 of them saved" in finish("run sweep.yaml --resume --dry-run")[0]
    runs = json.loads(finish("run sweep.yaml --resume --format json")[0])["runs"]
    assert [name for name, _ in log()] == ["0", "1", "2", "3", "3", "4"]
    assert [run["status"] for run in runs] == ["converged"] * 5
    assert [path.name for path in Path("vibench-results").iterdir()] == ["sweep.json"]


@posix
@pytest.mark.parametrize("blow", ["SIGTERM", "SIGKILL"])
def test_a_worker_inside_compiled_code_ends_with_the_command(blow):
    process = start("compare -p braess -m HANG --plugin plugin.py")
    wait_until(log)
    process.send_signal(getattr(signal, blow))
    wait_until(lambda: is_gone(log()[0][1]))
    assert "Traceback" not in process.communicate(timeout=60)[1]


@posix
def test_resume_after_a_full_disk():
    import resource

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (7000, 7000))

    assert "--resume" in finish("run sweep.yaml", code=1, preexec_fn=small_disk)[1]
    before = len(log())
    assert 1 < before < 5
    assert len(json.loads(finish("run sweep.yaml --resume --format json")[0])["runs"]) == 5
    assert len(log()) == 6  # only the torn record was run again


def test_two_commands_in_one_folder():
    first = held_at_the_fourth_run("run sweep.yaml -o out/")
    assert "another vibench command" in finish("run sweep.yaml -o out/sweep.json --resume", 2)[1]
    finish("run sweep.yaml -o out/ --methods EG")
    Path("closed").unlink()
    first.communicate(timeout=60)
    saved = [json.loads(Path(f"out/{name}.json").read_text()) for name in ("sweep", "sweep-2")]
    assert [len(results["runs"]) for results in saved] == [5, 1]


def test_a_saved_run_is_reused_only_if_nothing_changed(write):
    write("m.csv", "2,1\n1,2")
    write("q.csv", "-1,-1")
    text = "plugins: plugin.py\nproblems: {family: lcp, matrix: m.csv, vector: q.csv}\n"
    write("c.yaml", text + "methods: [GATED, EG]")
    finish("run c.yaml")

    def saved_after(name, old, new):
        path = Path(name)
        before = path.read_text()
        path.write_text(before.replace(old, new))
        plan = json.loads(finish("run c.yaml --resume --dry-run --format json")[0])
        path.write_text(before)
        return plan["saved"]

    assert saved_after("c.yaml", "EG]", "EG, PC]") == 2
    assert saved_after("c.yaml", "EG]", "{name: EG, nu: 0.5}]") == 1
    assert saved_after("helper.py", "0.02", "0.03") == 1  # imported inside a function
    assert saved_after("plugin.py", "x - helper", "x + helper") == 1
    assert saved_after("q.csv", "-1,", "-2,") == 0


GRID = "compare -m AUTO,EG,FRB -p ncp --set n=5,8 --seeds 2"


def test_local_workers_give_the_serial_counts(runs):
    assert counts(runs(f"{GRID} --jobs 2")) == counts(runs(GRID))


def test_a_dask_cluster_gives_the_serial_counts_and_survives_losing_a_worker(runs, write):
    distributed = pytest.importorskip("distributed")
    write("m.csv", "2,1\n1,2")
    write("q.csv", "-1,-1")
    write("sweep.yaml", SWEEP.replace("braess", "{family: lcp, matrix: m.csv, vector: q.csv}"))
    serial = runs("run sweep.yaml")
    Path("log").unlink()
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None, silence_logs=50
    ) as cluster:
        scheduler = f"--scheduler {cluster.scheduler_address}"
        Path("closed").touch()
        process = start(f"run sweep.yaml {scheduler} --format json")
        wait_until(lambda: "3" in dict(log()))
        # From here on, only the copies that were shipped exist.
        for name in ("m.csv", "q.csv", "helper.py"):
            Path(name).unlink()
        stuck = dict(log())["3"]
        psutil.Process(int(stuck)).parent().kill()
        wait_until(lambda: is_gone(stuck))
        Path("closed").unlink()
        assert counts(json.loads(process.communicate(timeout=120)[0])["runs"]) == counts(serial)

        assert counts(runs(f"{GRID} {scheduler}")) == counts(runs(GRID))
        hung = f"compare -p braess -m HANG --plugin plugin.py --time-limit 0.2 {scheduler}"
        assert json.loads(finish(f"{hung} --format json")[0])["runs"][0]["status"] == "timeout"
    wait_until(lambda: all(is_gone(pid) for _, pid in log()))
