"""A stopped run says so. Each search here would run for days, so ending at all is the test."""

import itertools
import json
import os
import signal
import subprocess
import sys

import pytest

import tropcp
from tests.oracle import MAX_PLUS
from tests.support import start

ZEROS = [[0] * 20] * 20


def spinning(task):
    while True:
        pass


@pytest.mark.parametrize(
    ("method", "A"),
    [
        ("direct", tropcp.random_matrix(150)),
        ("direct", tropcp.random_matrix(60, semifield="max-times")),
        ("closure", ZEROS),
        ("closure", [[10**30] * 20] * 20),
        ("backtracking", tropcp.random_matrix(40)),
        ("published", tropcp.random_matrix(40)),
        ("cpsat", tropcp.random_matrix(30)),
        ("brute", [[0] * 9] * 9),
        (spinning, ZEROS),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_time_limit(method, A):
    solution = tropcp.solve(A, method=method, time_limit=0.3, memory_limit=2000)
    assert (solution.status, solution.stats.stopped_by) == ("partial", "time limit")
    assert "S is not known" in str(solution)
    assert method != "direct" or solution.generators == []


def test_the_generators_of_a_stopped_search_are_solutions():
    A = tropcp.random_matrix(26)
    solution = tropcp.solve(A, "composite", "closure", time_limit=1)
    assert solution.status == "partial"
    assert solution.stats.accepted > 0
    assert MAX_PLUS.objective(MAX_PLUS.rows(A), solution.regular_solution(), "composite") == solution.minimum


def test_counting_in_threads_stops_with_its_counts():
    stats = tropcp.count(ZEROS, threads=2, time_limit=0.3)
    assert stats.status == "partial"
    assert 0 < stats.accepted < stats.candidates == 20**20


def test_an_answer_too_large_for_memory_is_partial():
    solution = tropcp.solve(tropcp.random_matrix(150), memory_limit=30, time_limit=120)
    assert (solution.status, solution.stats.stopped_by, solution.generators) == ("partial", "memory limit", [])


@pytest.mark.parametrize("method", ["closure", "cpsat", "backtracking+no-rule1+no-rule2"])
def test_selections_are_lazy(method):
    stream = tropcp.selections(ZEROS, method=method, time_limit=60)
    assert len(set(itertools.islice(stream, 5))) == 5
    stream.close()
    assert (list(stream), stream.stats.status) == ([], "partial")


def test_a_stopped_stream_warns():
    with pytest.warns(RuntimeWarning, match="partial: time limit"):
        sum(1 for _ in tropcp.selections(ZEROS, time_limit=0.1))


def test_an_abandoned_solver_lets_python_end():
    code = "import tropcp; s = tropcp.selections([[0] * 20] * 20, method='cpsat'); next(s)"
    ended = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=200)
    assert ended.returncode == 0
    assert "Traceback" not in ended.stderr


@pytest.mark.parametrize("method", ["direct", "backtracking", "cpsat"])
def test_progress_and_ctrl_c(tmp_path, method):
    tropcp.write(tropcp.random_matrix(150 if method == "direct" else 40), tmp_path / "A.csv")
    limits = ["--time-limit", 60, "--memory-limit", 4000]
    default = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}  # a background job ignores it
    with start("solve", tmp_path / "A.csv", "--method", method, "--json", *limits, **default) as process:
        assert any(line.startswith(method) for line in process.stderr)
        process.send_signal(signal.SIGINT)
        output, errors = process.communicate()
    assert process.returncode == 3
    assert json.loads(output)["stats"]["stopped_by"] == "interrupted"
    assert "Traceback" not in errors


@pytest.mark.parametrize("method", ["closure", "cpsat"])
def test_a_closed_pipe_ends_quietly(tmp_path, method):
    tropcp.write(ZEROS, tmp_path / "A.csv")
    with start("enumerate", tmp_path / "A.csv", "--method", method, "--time-limit", 60) as process:
        assert len(process.stdout.readline().split()) == 20
        process.stdout.close()
        assert [line for line in process.stderr if "compiling" not in line and not line.startswith(method)] == []
    assert process.returncode == 0


def test_without_a_cache_folder_kernels_are_compiled_announced_and_not_timed(tmp_path):
    """Numba is told to use a single way of caching, and that one has nowhere to write."""
    (tmp_path / "file").touch()
    variables = {"NUMBA_CACHE_DIR": str(tmp_path / "file" / "below")}
    code = (
        "from numba.core import caching; caching.CacheImpl._locator_classes[1:] = []; import tropcp; "
        "print(tropcp.count([[0, 0], [0, 0]], time_limit=0.5).status)"
    )
    ended = subprocess.run([sys.executable, "-c", code], env=os.environ | variables, capture_output=True, text=True)
    assert ended.stdout == "complete\n"
    assert ended.stderr.count("compiling kernels") == 1
