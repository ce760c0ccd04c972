"""From CVXPY's maps of Parameters to problem data, to the `parameters` of a problem of ours."""

from collections.abc import Mapping
from typing import Any

import cvxpy as cp
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from hotcone._cvxpy_compile import value_of
from hotcone._cvxpy_names import positions_in
from hotcone._forms import Parameter
from hotcone._wire import dense

Terms = dict[str, NDArray[Any]]


def parameter_maps(parameters: Mapping[str, cp.Parameter], program: Any, chain: Any, sign: int) -> dict[str, Parameter]:
    """`sign` is −1 for a maximum, whose objective CVXPY has negated.

    Each of CVXPY's tensors has a column for each entry of a Parameter, and a row for each entry of the data:
    of [c; offset], and of [A b] and P column after column.
    """
    n, m = program.x.size, program.constr_size
    objective, constraints = sign * sparse.csc_array(program.q), sparse.csc_array(program.A)
    quadratic = None if program.P is None else sign * _symmetrised(program.P, n)
    compiled_ids = chain.compose_param_id_map()
    maps: dict[str, Parameter] = {}
    for name, parameter in parameters.items():
        # A symmetric Parameter is reduced to a triangle, yet stays whole where it bounds a Variable.
        ids = [each for each in (parameter.id, *compiled_ids.get(parameter.id, ())) if each in program.id_to_param]
        links = _links(parameter, ids, program)
        into: dict[str, Terms] = {}
        place, terms = _terms(objective, *links)
        into["c"], into["offset"] = _where(place < n, index=place, **terms), _where(place == n, **terms)
        place, terms = _terms(constraints, *links)
        col, row = np.divmod(place, m)
        into["A"], into["b"] = _where(col < n, row=row, col=col, **terms), _where(col == n, index=row, **terms)
        if quadratic is not None:
            place, terms = _terms(quadratic, *links)
            into["P"] = {"row": place % n, "col": place // n, **terms}
        maps[name] = {
            "shape": parameter.shape,
            "value": dense(value_of(parameter)).astype(float),
            "into": {part: terms for part, terms in into.items() if terms["data"].size},
        }
        lower, upper = (dense(bound).astype(float) for bound in parameter.get_bounds())
        if np.isfinite(least := lower.min(initial=np.inf)):
            maps[name]["min"] = least
        if np.isfinite(most := upper.max(initial=-np.inf)):
            maps[name]["max"] = most
    return maps


def _symmetrised(tensor: Any, n: int) -> Any:
    """The tensor of (P + P') / 2."""
    entries = sparse.coo_array(tensor)
    place = entries.row.astype(np.int64)
    mirrored = sparse.csc_array((entries.data, (place % n * n + place // n, entries.col)), shape=entries.shape)
    return (entries.tocsc() + mirrored) / 2


def _links(parameter: cp.Parameter, ids: list[int], program: Any) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
    """Pairs of an entry of the Parameter and a column of the tensors, with a weight.

    Two entries of a symmetric matrix share a column, and each has half: a value counts by its symmetric part.
    """
    entries, columns = [np.arange(0)], [np.arange(0)]
    for each in ids:
        positions = positions_in(parameter, program.id_to_param[each])
        entries.append(np.flatnonzero(positions >= 0))
        columns.append(program.param_id_to_col[each] + positions[positions >= 0])
    column = np.concatenate(columns)
    _, shared, counts = np.unique(column, return_inverse=True, return_counts=True)
    return np.concatenate(entries), column, 1 / counts[shared]


def _terms(tensor: Any, entry: NDArray[Any], column: NDArray[Any], weight: NDArray[Any]) -> tuple[NDArray[Any], Terms]:
    """The rows of the tensor that a Parameter reaches, and its term at each."""
    reached = tensor[:, column].tocoo()
    reached.eliminate_zeros()
    return reached.row.astype(np.int64), {"from": entry[reached.col], "data": reached.data * weight[reached.col]}


def _where(mask: NDArray[np.bool_], **vectors: NDArray[Any]) -> Terms:
    return {name: vector[mask] for name, vector in vectors.items()}
