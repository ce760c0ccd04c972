"""The names in a CVXPY problem, and where the entries of what they name lie once it is compiled."""

import itertools
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

import cvxpy as cp
import numpy as np
from cvxpy.constraints import SOC, Equality, Inequality, NonNeg, NonPos, Zero
from cvxpy.reductions.cvx_attr2constr import recover_value_for_leaf
from numpy.typing import NDArray

from hotcone._cvxpy_terms import quoted
from hotcone._forms import Block, ConstraintBlock
from hotcone._wire import dense

Named = TypeVar("Named")

_REDUCING_ATTRIBUTES = ("symmetric", "PSD", "NSD", "diag", "sparsity")
# Of these, A x + b is the right-hand side less the left.
_RIGHT_LESS_LEFT = Equality | Inequality | Zero | NonPos


def by_name(kind: str, pairs: Iterable[tuple[str, Named]]) -> dict[str, Named]:
    named: dict[str, Named] = {}
    for name, thing in pairs:
        if named.setdefault(name, thing) is not thing:
            raise ValueError(f"Two {kind} have the name {name!r}. Give each its own")
    return named


def named_constraints(problem: cp.Problem, given: Mapping[str, cp.Constraint]) -> dict[str, cp.Constraint]:
    """A name that is given takes the place of that constraint's label."""
    own = {id(each) for each in problem.constraints}
    for name, constraint in given.items():
        if id(constraint) not in own:
            raise ValueError(f"constraints[{name!r}] is not one of the problem's constraints")
    renamed = {id(each) for each in given.values()}
    labelled = [
        (each.label, each) for each in problem.constraints if each.label is not None and id(each) not in renamed
    ]
    named = by_name("constraints", [*labelled, *given.items()])
    for name, constraint in named.items():
        if not isinstance(constraint, _RIGHT_LESS_LEFT | NonNeg | SOC):
            raise ValueError(f"{name!r} is a {type(constraint).__name__}, which has no duals to name. Leave it unnamed")
    return named


def positions_in(leaf: Any, compiled: Any) -> NDArray[np.int64]:
    """For each entry of a Variable or a Parameter, row after row: its place in the compiled one, or −1.

    CVXPY stores by columns, and keeps only the free entries of a symmetric, diagonal or sparse matrix.
    """
    numbers = np.arange(1.0, compiled.size + 1)
    is_reduced = compiled is not leaf and any(leaf.attributes[each] for each in _REDUCING_ATTRIBUTES)
    numbered = recover_value_for_leaf(leaf, numbers) if is_reduced else numbers.reshape(leaf.shape, order="F")
    return dense(numbered).ravel().astype(np.int64) - 1


def variable_blocks(variables: Mapping[str, cp.Variable], program: Any, chain: Any) -> dict[str, Block]:
    compiled_ids = chain.compose_var_id_map()
    blocks: dict[str, Block] = {}
    for name, variable in variables.items():
        [compiled_id] = compiled_ids.get(variable.id, [variable.id])
        if compiled_id in program.id_to_var:
            positions = positions_in(variable, program.id_to_var[compiled_id])
            index = np.where(positions < 0, -1, program.var_id_to_col[compiled_id] + positions)
        elif variable.size == 0:
            index = np.arange(0)
        else:
            raise ValueError(f"{quoted(variable)} has no effect on the problem, so CVXPY drops it. Leave it out")
        blocks[name] = {"shape": variable.shape, "index": index}
    return blocks


def constraint_blocks(constraints: Mapping[str, Any], program: Any, chain: Any) -> dict[str, ConstraintBlock]:
    compiled_ids = chain.compose_constr_id_map()
    starts = itertools.accumulate((each.size for each in program.constraints), initial=0)
    first_rows = dict(zip((each.id for each in program.constraints), starts, strict=False))
    blocks: dict[str, ConstraintBlock] = {}
    for name, constraint in constraints.items():
        first = first_rows[compiled_ids[constraint.id]] if constraint.size else 0
        rows = first + np.arange(constraint.size)
        if not isinstance(constraint, SOC):
            rows = rows.reshape(constraint.shape, order="F")
        elif constraint.args[1].ndim == 2:
            rows = rows.reshape(constraint.num_cones(), 1 + constraint.args[1].shape[constraint.axis])
        blocks[name] = {"shape": rows.shape, "index": rows.ravel()}
        # CVXPY holds x >= 1 as 1 <= x, so the side that has variables counts as the left.
        if isinstance(constraint, _RIGHT_LESS_LEFT) and constraint.args[0].variables():
            blocks[name]["sign"] = -1
    return blocks
