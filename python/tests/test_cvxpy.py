import copy
import gc
import multiprocessing

import cvxpy as cp
import numpy as np
import pytest

from hotcone import Client, HotconeError
from hotcone.cvxpy import Hotcone


class Fit:
    """A problem with a Parameter in each of b, c, A and P."""

    def __init__(self):
        self.random = np.random.default_rng(7)
        self.x = cp.Variable(6, bounds=[-2, 0.7])
        self.G = cp.Parameter((8, 6), value=self.random.normal(size=(8, 6)))
        self.h = cp.Parameter(8, value=np.ones(8))
        self.q = cp.Parameter(6, value=self.random.normal(size=6))
        self.weight = cp.Parameter(nonneg=True, value=0.1)
        objective = cp.Maximize(self.q @ self.x - self.weight * cp.sum_squares(self.x) + 3)
        constraints = [self.G @ self.x <= self.h, cp.norm(self.x) <= 1.5, cp.sum(self.x) == 0.1]
        self.problem = cp.Problem(objective, constraints)

    def solve(self, url, **options):
        self.problem.solve(solver=Hotcone(url), **options)
        return self.problem.solver_stats.extra_stats

    def assert_agrees_with_clarabel(self):
        ours = [self.problem.value, self.x.value, *(each.dual_value for each in self.problem.constraints)]
        fresh = cp.Problem(self.problem.objective, self.problem.constraints)
        fresh.solve(solver=cp.CLARABEL)
        theirs = [fresh.value, self.x.value, *(each.dual_value for each in fresh.constraints)]
        np.testing.assert_allclose(np.hstack(ours), np.hstack(theirs), atol=1e-4)


def test_a_new_solver_object_sends_only_the_difference_and_is_hot(proxy):
    fit = Fit()
    assert fit.solve(proxy.url).start == "cold"
    fit.h.value = np.array([1.01, *np.ones(7)])
    result = fit.solve(proxy.url)
    assert (result.start, result.step) == ("hot", 1)
    sent = proxy.bodies[-1]["perturbation"]
    assert list(sent) == ["b"]
    assert np.frombuffer(sent["b"]["set"]["data"]).tolist() == [1.01]


def test_every_kind_of_parameter_gives_the_answer_and_duals_of_another_solver(url):
    fit = Fit()
    fit.solve(url)
    for step in range(1, 21):
        parameter = fit.problem.parameters()[step % 4]
        # Some entries vanish or come back, so the pattern of A changes.
        kept = fit.random.random(parameter.shape) > 0.2 if parameter is fit.G else 1
        parameter.value = kept * (0.7 * parameter.value + 0.1 * fit.random.random(parameter.shape))
        assert fit.solve(url).step == step
        fit.assert_agrees_with_clarabel()


def test_a_session_that_has_gone_or_moved_is_replaced(url):
    for upset in (lambda session: session.delete(), lambda session: session.solve({"c": {"add": np.ones(7)}})):
        fit = Fit()
        fit.solve(url)
        upset(Client(url).get_session(fit.problem._solver_cache["HOTCONE"].mirror.session.id))
        assert fit.solve(url).step == 0
        fit.assert_agrees_with_clarabel()


def test_a_new_structure_opens_another_session(url):
    solver, cache = Hotcone(url), {}
    for size in (2, 3):
        x = cp.Variable(size)
        data, _, _ = cp.Problem(cp.Minimize(cp.sum(x)), [x >= 1]).get_problem_data(solver)
        result = solver.solve_via_data(data, True, False, {}, cache)
        assert (result.step, result.objective) == (0, pytest.approx(size))


@pytest.mark.parametrize("ignore_dpp", [False, True])
def test_a_parameter_in_a_bound(url, ignore_dpp):
    cap = cp.Parameter()
    problem = cp.Problem(cp.Maximize(cp.sum(cp.Variable(3, bounds=[0, cap]))))
    for step, cap.value in enumerate([2, 1, 5]):
        assert problem.solve(solver=Hotcone(url), ignore_dpp=ignore_dpp) == pytest.approx(3 * cap.value)
        assert problem.solver_stats.extra_stats.step == step


def test_it_goes_on_after_an_infeasible_step(url):
    x, radius = cp.Variable(2), cp.Parameter(value=1.0)
    problem = cp.Problem(cp.Minimize(3 * x[0] + 4 * x[1]), [cp.norm(x) <= radius])
    for radius.value, expected in [(1, -5), (-1, np.inf), (2, -10)]:
        assert problem.solve(solver=Hotcone(url)) == pytest.approx(expected)
    assert problem.solver_stats.extra_stats.step == 2


def test_options_hold_for_one_solve_only(url):
    fit = Fit()
    assert fit.solve(url, fields=["basis"]).basis is not None
    assert fit.solve(url).basis is None
    assert fit.solve(url).start == "hot"
    fit.problem.solve(solver=Hotcone(url, method="ipm"))
    assert fit.problem.solver_stats.extra_stats.method == "ipm"
    fit.solve(url)
    assert fit.solve(url, warm_start=False).start == "cold"


@pytest.mark.parametrize("limit", [{"max_iters": 1}, {"max_iter": 1}, {"time_limit": 0.3}])
def test_the_limits_of_other_solvers_are_taken(url, limit):
    random, x = np.random.default_rng(1), cp.Variable(100)
    problem = cp.Problem(cp.Minimize(cp.sum(x)), [cp.norm(random.normal(size=(100, 100)) @ x) <= 1])
    with pytest.warns(UserWarning, match="inaccurate"):
        problem.solve(solver=Hotcone(url, method="dspe", max_iterations=10**9), **limit)
    result = problem.solver_stats.extra_stats
    assert (problem.status, result.status) == (
        "user_limit",
        "time_limit" if "time_limit" in limit else "iteration_limit",
    )
    assert (result.stats["solve_ms"] >= 300) if "time_limit" in limit else (result.stats["pivots"] == 1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"eps_abs": 1e-3},
            'the call has the unknown field "eps_abs". The options are .* time_limit_ms, max_iter',
        ),
        ({"max_iters": -1}, "max_iters must be at least 0$"),
        ({"time_limit": 1e6}, r"time_limit is past .*\(MAX_REQUEST_SECONDS\)$"),
        ({"time_limit": 1, "time_limit_ms": 1}, "time_limit and time_limit_ms set the same limit"),
    ],
)
def test_a_wrong_option_is_named_as_it_was_given(url, options, message):
    with pytest.raises(cp.SolverError, match=f"^hotcone: {message}"):
        Fit().solve(url, **options)


@pytest.mark.parametrize("is_first", [True, False])
def test_an_objective_that_is_not_convex_is_named_as_the_objective(url, is_first):
    def solve(correlation):
        x = cp.Variable(2, bounds=[-1, 1])
        risk = cp.quad_form(x, cp.psd_wrap(np.array([[1, correlation], [correlation, 1]])))
        return cp.Problem(cp.Minimize(risk)).solve(solver=Hotcone(url))

    assert is_first or solve(0.5) == 0
    with pytest.raises(
        cp.SolverError, match=r"^hotcone: the quadratic term of the objective makes the problem non-convex"
    ):
        solve(2.0)


def test_a_forked_process_leaves_the_session_of_its_parent_alone(url):
    fit = Fit()
    fit.solve(url)
    child = multiprocessing.get_context("fork").Process(target=fit.solve, args=[url])
    child.start()
    child.join()
    assert (child.exitcode, fit.solve(url).step) == (0, 1)


def test_a_copy_has_its_own_session_and_a_collected_problem_has_none(url):
    fit = Fit()
    fit.solve(url, warm_start=False)
    assert copy.deepcopy(fit.problem._solver_cache) == {"HOTCONE": None}
    session_id = fit.problem._solver_cache["HOTCONE"].mirror.session.id
    del fit
    gc.collect()
    with pytest.raises(HotconeError, match="session"):
        Client(url).get_session(session_id)


def test_a_point_that_is_far_from_an_answer_is_an_error_with_advice(url):
    start, end = cp.Variable(), cp.Variable()
    problem = cp.Problem(cp.Minimize(end - start), [start >= 1e15, end - start >= 0.3])
    with pytest.raises(cp.SolverError, match=r"inaccurate\..*(move the origin|relax that constraint)"):
        problem.solve(solver=Hotcone(url))


def test_a_constant_that_cancels_most_of_the_objective_is_known_to_the_solver(url):
    gains, holdings, benchmark = np.array([1.0, 2.0, 2.0]), cp.Variable(3), cp.Parameter(3)
    active = holdings - benchmark
    problem = cp.Problem(cp.Maximize(gains @ active), [cp.sum_squares(active) <= 1e-10])
    for benchmark.value in (np.full(3, 0.25), np.full(3, 1000.0)):
        problem.solve(solver=Hotcone(url))
        assert problem.value == pytest.approx(3e-5, rel=1e-6)
        assert problem.solution.opt_val == pytest.approx(3e-5, rel=1e-6)
