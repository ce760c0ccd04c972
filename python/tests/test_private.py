"""The private solver process. Tests of its life run in an interpreter of their own."""

import os
import signal
import subprocess
import sys
import textwrap
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import joblib
import numpy as np
import pytest
from scipy import sparse
from test_client import DISC, GROW

from hotcone import Client, HotconeError
from hotcone._private import PRIVATE_SOLVER

PRELUDE = f"""
import os, sys, time
sys.path.insert(0, {str(Path(__file__).parent)!r})
from test_private import *
"""


def solver_pid():
    return PRIVATE_SOLVER._process._child.pid


def objective_at(radius):
    with Client().open_session(DISC) as session:
        return session.solve({"b": [radius, 0, 0]}).objective


def endless():
    """Exchanges of cuts would need many minutes for it."""
    A = np.vstack([np.zeros(300), np.random.default_rng(1).normal(size=(300, 300))])
    return {"c": np.ones(300), "A": A, "b": np.eye(301)[0], "cones": [{"type": "soc", "dim": 301}]}


def start(code, **env):
    program = [sys.executable, "-c", PRELUDE + textwrap.dedent(code)]
    return subprocess.Popen(program, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, env=os.environ | env)


def has_ended(pid):
    for _ in range(200):
        try:
            if Path(f"/proc/{pid}/stat").read_text().split()[2] == "Z":
                return True
        except (FileNotFoundError, ProcessLookupError):
            return True
        time.sleep(0.05)
    return False


on_linux = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


@on_linux
def test_it_has_no_socket():
    assert objective_at(2) == pytest.approx(-10)
    opened = [os.readlink(path) for path in Path(f"/proc/{solver_pid()}/fd").iterdir() if int(path.name) != 2]
    assert any(name.startswith("pipe") for name in opened)
    assert not any(name.startswith("socket") for name in opened)


@on_linux
@pytest.mark.parametrize("then", ["time.sleep(60)", "Client().solve(endless(), method='dspe')"])
def test_it_ends_with_a_parent_that_is_killed_though_a_fork_lives_on(then):
    code = f"""
        objective_at(1)
        if (fork := os.fork()) == 0:
            time.sleep(60)
            os._exit(0)
        print(solver_pid(), fork, flush=True)
        {then}
    """
    with start(code) as parent:
        solver, fork = map(int, parent.stdout.readline().split())
        time.sleep(1)
        parent.kill()
        try:
            assert has_ended(solver)
        finally:
            os.kill(fork, signal.SIGKILL)


def test_it_starts_again_after_it_has_died():
    session = Client().open_session(DISC)
    os.kill(solver_pid(), signal.SIGKILL)
    assert objective_at(3) == pytest.approx(-15)
    with pytest.raises(HotconeError) as caught:
        session.solve(GROW)
    assert caught.value.code == "not_found"


def test_a_call_that_is_given_up_stops_and_the_sessions_stay():
    session = Client().open_session(DISC)
    with pytest.raises(HotconeError, match="timed out"):
        Client(timeout=1, retries=0).solve(endless(), method="dspe", time_limit_ms=600_000)
    # A job needs the process's one solver thread.
    assert Client().submit_job(DISC).wait(timeout=20)[0].status == "optimal"
    assert session.solve(GROW).objective == pytest.approx(-10)


@on_linux
def test_ctrl_c_in_the_middle_of_a_long_request_spares_the_sessions():
    code = """
        session = Client().open_session(DISC)
        os.kill(solver := solver_pid(), signal.SIGSTOP)
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        signal.alarm(1)
        try:
            Client().solve(endless(), method="dspe")
        except KeyboardInterrupt:
            os.kill(solver, signal.SIGCONT)
            print(Client().submit_job(DISC).wait(timeout=20)[0].status, session.solve(GROW).step)
    """
    with start(code) as parent:
        assert parent.stdout.read() == "optimal 1\n"


def test_threads_each_get_their_own_answers():
    with ThreadPoolExecutor(8) as threads:
        assert list(threads.map(objective_at, range(200))) == pytest.approx([-5 * r for r in range(200)], abs=1e-4)


@pytest.mark.parametrize("backend", ["loky", "multiprocessing"])
def test_joblib_workers_each_start_their_own(backend):
    session = Client().open_session(DISC)
    found = joblib.Parallel(2, backend=backend)(joblib.delayed(objective_at)(radius) for radius in range(1, 9))
    assert found == pytest.approx([-5 * radius for radius in range(1, 9)])
    assert session.solve(GROW).step == 1


def test_it_outlives_the_folder_in_which_it_started():
    code = """
        import tempfile
        with tempfile.TemporaryDirectory() as folder:
            os.chdir(folder)
            objective_at(1)
            os.chdir("/")
        print(Client().submit_job(DISC).wait(timeout=20)[0].status)
    """
    with start(code) as parent:
        assert parent.stdout.read() == "optimal\n"


@pytest.mark.parametrize("before", ["", "import hotcone"])
def test_greenlets_share_it_whether_gevent_patches_before_the_import_or_after(before):
    code = f"""
        {before}
        from gevent import monkey
        monkey.patch_all()
        import gevent, hotcone, os, subprocess
        from test_client import DISC
        def solve(radius):
            with hotcone.Client().open_session(DISC) as session:
                subprocess.run("true")
                return round(session.solve({{"b": [radius, 0, 0]}}).objective)
        print([each.get() for each in gevent.joinall([gevent.spawn(solve, 1) for _ in range(4)])], flush=True)
        if os.fork() == 0:
            print(solve(2), flush=True)
            os._exit(0)
        os.wait()
        print(solve(3))
    """
    program = [sys.executable, "-c", textwrap.dedent(code)]
    run = subprocess.run(program, cwd=Path(__file__).parent, capture_output=True, text=True, timeout=60)
    assert run.stdout == "[-5, -5, -5, -5]\n-10\n-15\n", run.stderr


@on_linux
@pytest.mark.parametrize("gib", [8, 16])
def test_a_limit_on_address_space_is_named(gib):
    code = f"""
        import resource
        resource.setrlimit(resource.RLIMIT_AS, ({gib} << 30, {gib} << 30))
        for _ in range(2):
            try:
                Client().submit_job(DISC).wait(timeout=20)
            except HotconeError as error:
                print("Caught:", error, flush=True)
    """
    with start(code) as parent:
        caught = [line for line in parent.stdout if line.startswith("Caught:")]
    assert ["too little address space" in line for line in caught] == [True, True]


def test_large_bodies_and_replies():
    c = np.random.default_rng(1).normal(size=400_000)
    box = {"lower": -np.ones_like(c), "upper": np.ones_like(c)}
    result = Client().solve({"c": c, "A": sparse.csr_array((0, len(c))), "b": [], "cones": [], **box})
    np.testing.assert_array_equal(result.x, -np.sign(c))


@pytest.mark.parametrize(
    ("env", "message"),
    [
        ({"PATH": "/nowhere"}, "There is no `node` on PATH. hotcone needs Node 20"),
        ({"NODE_OPTIONS": "--no-such-flag"}, "did not start. hotcone needs Node 20"),
        ({"HOTCONE_WORKERS": "many"}, "did not start. WORKERS must be a whole number"),
        ({"HOTCONE_MAX_DIMENSION": "2"}, "(HOTCONE_MAX_DIMENSION)"),
        ({"REDIS_URL": "for another program", "WORKERS": "many"}, "-5.000"),
    ],
)
def test_its_environment(env, message):
    with start("print(f'{objective_at(1):.3f}')", **env) as parent:
        assert message in parent.stdout.read().splitlines()[-1]


def test_the_url_in_the_environment_is_used_instead(proxy, monkeypatch):
    monkeypatch.setenv("HOTCONE_URL", proxy.url)
    monkeypatch.setenv("HOTCONE_API_KEY", "from-the-environment")
    assert objective_at(1) == pytest.approx(-5)
    assert proxy.headers[0]["authorization"] == "Bearer from-the-environment"


def test_an_error_names_options_in_snake_case_and_leaves_other_names_alone():
    with Client().open_session(DISC) as session, pytest.raises(HotconeError) as caught:
        session.solve({"named": {"rhs": {"myRow": "much"}}}, time_limit_ms=-1)
    assert '"myRow"' in str(caught.value)
    assert "options.time_limit_ms: must be above 0" in str(caught.value)


def test_a_limit_is_named_in_snake_case_with_the_setting_that_this_process_reads():
    with pytest.raises(HotconeError, match=r"time_limit_ms: is past .*HOTCONE_MAX_REQUEST_SECONDS") as caught:
        Client().solve(DISC, time_limit_ms=1e9)
    assert "(HOTCONE_MAX_REQUEST_SECONDS)" in caught.value.errors[0]["message"]
