"""A factor model of 500 assets, rebalanced 250 times: through CVXPY by hotcone and by Clarabel, and exported, by name.

The wall time covers all of `problem.solve`: CVXPY's compilation, and the start of hotcone's private process.
A step is any day but the first, from handing over the new values to holding the weights.
"""

import argparse
import time
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np

from hotcone import Client, Session
from hotcone.cvxpy import export

ASSETS, FACTORS, DAYS = 500, 50, 250
CASES = ("forecasts", "holdings", "risk")
# Of a forecast, this share is new each day. Of an exposure or a specific risk, the other.
NEWS, DRIFT = 0.2, 0.01
RISK_AVERSION, TRADING_COST, LARGEST_WEIGHT = 5, 0.002, 0.02


class Answer(NamedTuple):
    weights: Any
    solver_seconds: float
    is_hot: bool


Step = Callable[[dict[str, Any]], Answer]


class Run(NamedTuple):
    """Each field has an entry for each day."""

    wall_seconds: Any
    weights: Any
    solver_seconds: Any
    is_hot: Any


def through_cvxpy(solver: str, problem: cp.Problem) -> Step:
    def step(values: dict[str, Any]) -> Answer:
        for name, value in values.items():
            problem.param_dict[name].value = value
        problem.solve(solver=solver)
        stats = problem.solver_stats
        is_hot = getattr(stats.extra_stats, "start", None) == "hot"
        return Answer(np.array(problem.var_dict["weights"].value), stats.solve_time or 0, is_hot)

    return step


def by_name(problem: cp.Problem) -> Step:
    session: Session | None = None

    def step(values: dict[str, Any]) -> Answer:
        nonlocal session
        if session:
            result = session.solve({"parameters": values})
        else:
            session = Client().open_session(export(problem), perturbation={"parameters": values}, fields=["variables"])
            result = session.result
        assert result.variables
        return Answer(result.variables["weights"], result.stats["solve_ms"] / 1000, result.start == "hot")

    return step


def backtest(prepare: Callable[[cp.Problem], Step], seed: int, case: str) -> Run:
    random = np.random.default_rng(seed)
    exposures = random.normal(0, 0.03, (FACTORS, ASSETS))
    exposures[0] += 0.15
    specific, forecast = random.uniform(0.15, 0.4, ASSETS), random.normal(0, 0.02, ASSETS)
    holdings = np.full(ASSETS, 1 / ASSETS)

    moves_risk = case == "risk"
    weights, factor_bets = cp.Variable(ASSETS, "weights"), cp.Variable(FACTORS, "factor_bets")
    alpha, held = cp.Parameter(ASSETS, "alpha", forecast), cp.Parameter(ASSETS, "held", holdings)
    F: Any = cp.Parameter(exposures.shape, "F", exposures) if moves_risk else exposures
    D: Any = cp.Parameter(ASSETS, "D", specific) if moves_risk else specific
    risk = cp.sum_squares(factor_bets) + cp.sum_squares(cp.multiply(D, weights))
    objective = alpha @ weights - RISK_AVERSION * risk
    if case != "forecasts":
        objective -= TRADING_COST * cp.norm1(weights - held)
    limits = [factor_bets == F @ weights, cp.sum(weights) == 1, weights >= 0, weights <= LARGEST_WEIGHT]
    problem = cp.Problem(cp.Maximize(objective), limits)

    step, days = prepare(problem), []
    for _ in range(DAYS):
        forecast = np.sqrt(1 - NEWS**2) * forecast + NEWS * random.normal(0, 0.02, ASSETS)
        values = {"alpha": forecast} if case == "forecasts" else {"alpha": forecast, "held": holdings}
        if moves_risk:
            values["F"] = exposures = exposures + DRIFT * random.normal(0, 0.03, exposures.shape)
            values["D"] = specific = specific * (1 + DRIFT * random.normal(size=ASSETS))
        began = time.perf_counter()
        answer = step(values)
        days.append((time.perf_counter() - began, *answer))
        grown = answer.weights * (1 + random.normal(0, 0.02, ASSETS))
        holdings = grown / grown.sum()
    return Run(*map(np.array, zip(*days, strict=True)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--case", choices=CASES, default="forecasts", help="what moves; each adds to the one before")
    flags = parser.parse_args()
    ways: dict[str, Callable[[cp.Problem], Step]] = {
        "Clarabel through CVXPY": partial(through_cvxpy, "CLARABEL"),
        "hotcone through CVXPY": partial(through_cvxpy, "HOTCONE"),
        "hotcone by name": by_name,
    }
    runs = {way: backtest(prepare, flags.seed, flags.case) for way, prepare in ways.items()}
    theirs, ours, _ = runs.values()
    for where, our_seconds, their_seconds in (
        ("On the wall", ours.wall_seconds.sum(), theirs.wall_seconds.sum()),
        ("In the solver", ours.solver_seconds.sum(), theirs.solver_seconds.sum()),
    ):
        ratio = their_seconds / our_seconds
        print(f"{where:14} {our_seconds:6.2f} s, Clarabel {their_seconds:6.2f} s: {ratio:.1f} times as fast")
    print(f"\n{'The median step':24}on the wall  in the solver  hot re-solves  weights off Clarabel's")
    for way, run in runs.items():
        wall, inside = (1000 * np.median(seconds[1:]) for seconds in (run.wall_seconds, run.solver_seconds))
        off = np.abs(run.weights - theirs.weights).max()
        print(f"{way:24}{wall:8.2f} ms{inside:12.2f} ms{run.is_hot[1:].sum():8} of {DAYS - 1}{off:24.0e}")


if __name__ == "__main__":
    main()
