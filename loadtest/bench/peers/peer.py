"""What the benchmark asks of a peer, and how a sequence is timed."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from time import perf_counter
from typing import ClassVar, Literal, NamedTuple

from .problems import Problem, Vector

Verdict = Literal["optimal", "infeasible", "unbounded"]


class Answer(NamedTuple):
    """`seconds` covers the solve, and the set-up or update before it."""

    seconds: float
    x: Vector
    y: Vector
    #: Unset if the solver reached none, or was not asked.
    verdict: Verdict | None = None
    pivots: int | None = None
    #: The multipliers of the bounds, positive at a lower one. Unset unless the peer `HAS_BOUNDS`.
    z: Vector | None = None


@dataclass
class Peer(ABC):
    """One solver, for one run through a sequence.

    A time is the solver's own wherever it reports one. An update of matrices that it does
    not time is clocked from here. One of vectors is free: the clock would see only Python.
    Only Clarabel, HiGHS and PIQP are asked for their verdict.
    """

    #: The loosest tolerance at which its answers have a chance of passing the check.
    LOOSEST: ClassVar[float] = 1e-8
    #: Whether it takes bounds as such. In a run through a sequence, the others are given them as rows.
    HAS_BOUNDS: ClassVar[bool] = False

    variant: str
    tolerance: float
    limit_seconds: float

    @staticmethod
    def variants(problem: Problem) -> list[str]:
        """The configurations that are worth a try. There are none if it cannot take the problem."""
        return [""]

    @abstractmethod
    def solve(self, problem: Problem) -> Answer:
        """Set up afresh, and solve."""

    def resolve(self, problem: Problem) -> Answer:
        """Solve a problem with the pattern of the last, reusing all that the solver can."""
        return self.solve(problem)


def clock(work: Callable[[], object]) -> float:
    began = perf_counter()
    work()
    return perf_counter() - began


def follow(peer: Peer, problems: list[Problem]) -> list[Answer]:
    """Answer the problems in turn. Stop short once the re-solves together pass the time limit."""
    keeps_pattern = [problem.has_pattern_of(last) for last, problem in pairwise(problems)]
    answers = [peer.solve(problems[0])]
    deadline = perf_counter() + peer.limit_seconds
    for problem, can_reuse in zip(problems[1:], keeps_pattern, strict=True):
        answer = peer.resolve(problem) if can_reuse else peer.solve(problem)
        if perf_counter() > deadline:
            break
        answers.append(answer)
    return answers


def solve_each(make: Callable[[], Peer], problems: list[Problem]) -> list[Answer]:
    """Answer each problem with a new peer. Stop short once the solves together pass the time limit."""
    answers: list[Answer] = []
    began = perf_counter()
    for problem in problems:
        peer = make()
        answers.append(peer.solve(problem))
        if perf_counter() > began + peer.limit_seconds:
            break
    return answers
