"""A CVXPY problem as one of ours with names, in a form that JSON can hold."""

from collections.abc import Mapping
from typing import Any, cast

import cvxpy as cp
import cvxpy.settings as keys
import numpy as np
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from scipy import sparse

from hotcone._cvxpy_compile import compile_for
from hotcone._cvxpy_data import to_problem
from hotcone._cvxpy_names import Constraints, by_name, constraint_blocks, named_constraints, variable_blocks
from hotcone._cvxpy_parameters import parameter_maps
from hotcone._forms import Problem
from hotcone._wire import compressed_rows


def export_for(solver: ConicSolver, problem: cp.Problem, given: Mapping[str, Constraints]) -> Problem:
    parameters = by_name("Parameters", ((each.name(), each) for each in problem.parameters()))
    variables = by_name("Variables", ((each.name(), each) for each in problem.variables()))
    constraints = named_constraints(problem, given)
    data, chain = compile_for(solver, problem)
    program, sign = data[keys.PARAM_PROB], -1 if isinstance(problem.objective, cp.Maximize) else 1
    _check_finite(program)
    names = {
        "parameters": parameter_maps(parameters, program, chain, sign),
        "variables": variable_blocks(variables, program, chain),
        "constraints": constraint_blocks(constraints, program, chain),
    }
    sense = "min" if sign > 0 else "max"
    exported = {"sense": sense, **_own_data(data, sign), **{kind: each for kind, each in names.items() if each}}
    return cast(Problem, _plain(exported))


def _check_finite(program: Any) -> None:
    """Only the constant of an inequality may be infinite, and only so as to lift it."""
    dims, constraints = program.cone_dims, sparse.coo_array(program.A)
    row = constraints.row - np.int64(program.constr_size) * program.x.size
    is_constant = constraints.col == program.total_param_size
    lifts = is_constant & (dims.zero <= row) & (row < dims.zero + dims.nonneg) & (constraints.data == np.inf)
    if not np.isfinite(constraints.data[~lifts]).all():
        raise ValueError("A constraint has a number that is NaN, or infinite other than to lift an inequality")
    if not all(np.isfinite(tensor.data).all() for tensor in (program.q, program.P) if tensor is not None):
        raise ValueError("The objective has a number that is NaN or infinite")


def _own_data(data: dict[str, Any], sign: int) -> Problem:
    """The problem with every Parameter at zero."""
    program = data[keys.PARAM_PROB]
    zeros = {each.id: np.zeros(each.shape) for each in program.parameters}
    *quadratic, c, offset, A, b = program.apply_parameters(zeros, quad_obj=program.P is not None)
    P = sign * quadratic[0] if quadratic else None
    return to_problem(data | {keys.P: P, keys.C: sign * c, keys.OFFSET: sign * offset, keys.A: -A, keys.B: b})


def _plain(value: Any) -> Any:
    """Lists, numbers and strings alone. JSON has no infinity, so the API spells it."""
    if isinstance(value, dict):
        return {name: _plain(field) for name, field in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, sparse.csr_array):
        value.eliminate_zeros()
        return _plain(compressed_rows(value))
    if not isinstance(value, np.ndarray | np.generic):
        return value
    array: Any = np.asarray(value)
    if (is_infinite := np.isinf(array)).any():
        array = np.where(is_infinite, np.where(array > 0, "Infinity", "-Infinity"), array.astype(object))
    return array.tolist()
