"""Parameters, variables and constraints by name, through the client."""

import numpy as np
import pytest
from scipy import sparse

from hotcone import Client, HotconeError


def nearest(shape, parameter="target", variable="point", constraint="cap"):
    """Minimise ½‖x‖² − target'x with x ≤ 10. So x = min(target, 10), and the dual is the rest of the target."""
    n = int(np.prod(shape))
    index, block = np.arange(n), {"shape": shape, "index": np.arange(n)}
    into = {"c": {"index": index, "from": index, "data": -np.ones(n)}}
    return {
        "P": sparse.eye_array(n),
        "c": np.zeros(n),
        "A": -sparse.eye_array(n),
        "b": np.full(n, 10),
        "cones": [{"type": "nonneg", "dim": n}],
        "parameters": {parameter: {"shape": shape, "value": np.ones(shape), "min": 0, "into": into}},
        "variables": {variable: block},
        "constraints": {constraint: {**block, "sign": -1}},
    }


def assert_is(found, expected):
    assert isinstance(found, np.ndarray)
    np.testing.assert_allclose(found, np.asarray(expected, float), atol=1e-6, strict=True)


@pytest.fixture(params=["service", "private"])
def client(request):
    return Client(request.getfixturevalue("url") if request.param == "service" else None)


@pytest.mark.parametrize("shape", [(), (1,), (3,), (2, 3), (3, 1), (2, 3, 2)])
def test_values_and_answers_keep_their_shapes(client, shape):
    target = 4.0 * np.arange(1, np.prod(shape) + 1).reshape(shape)
    with client.open_session(nearest(shape)) as session:
        result = session.solve({"parameters": {"target": target}})
        assert_is(result.variables["point"], np.minimum(target, 10))
        assert_is(result.duals["cap"], np.maximum(target - 10, 0))
        current = session.problem()
        assert_is(current["parameters"]["target"]["value"], target)
        assert_is(client.solve(current).variables["point"], np.minimum(target, 10))


@pytest.mark.parametrize(
    "form", [np.asfortranarray, np.ndarray.tolist, list, np.ravel, sparse.csc_array, sparse.coo_matrix]
)
def test_every_form_of_a_value(url, form):
    target = np.arange(6, dtype=np.float32).reshape(2, 3)
    change = {"parameters": {"target": form(target)}}
    family = Client(url).create_family(nearest((2, 3)))
    [batched], [queued] = family.batch([change]), family.submit_job([change]).wait()
    for result in (family.solve(change), batched, queued, family.open_session(perturbation=change).result):
        assert_is(result.variables["point"], target)


@pytest.mark.parametrize("value", [np.ones((3, 2)), np.ones((1, 6)), np.ones((2, 3, 1)), 1, -np.ones((2, 3))])
def test_a_wrong_value_is_refused_by_name(url, value):
    with pytest.raises(HotconeError, match="maxRate") as caught:
        Client(url).create_family(nearest((2, 3), "maxRate")).solve({"parameters": {"maxRate": value}})
    assert caught.value.code == "invalid_input"


@pytest.mark.parametrize("name", ["maxRate", "rows", "stats", "results", "variables", "value", "état 1"])
def test_a_name_keeps_its_spelling(url, name):
    client = Client(url)
    family = client.get_family(client.create_family(nearest((2,), name, name, name)).id)
    assert family.parameters == {name: {"shape": [2], "min": 0}}
    assert family.variables == family.constraints == {name: {"shape": [2]}}
    [result] = family.batch([{"parameters": {name: [3, 12]}}])
    assert result.variables.keys() == result.duals.keys() == {name}
    current, moving = family.problem(), family.sensitivity({"parameters": {name: [1, 0]}})
    assert current["parameters"].keys() == current["variables"].keys() == current["constraints"].keys() == {name}
    assert moving.d_variables.keys() == moving.d_duals.keys() == {name}


def test_sensitivity_along_a_parameter(client):
    with client.open_session(nearest((2, 2)), perturbation={"parameters": {"target": [[1, 20], [3, 4]]}}) as session:
        moving = session.sensitivity({"parameters": {"target": np.array([[1, 2], [3, 4]])}})
    assert_is(moving.d_variables["point"], [[1, 0], [3, 4]])
    assert_is(moving.d_duals["cap"], [[0, 2], [0, 0]])


def test_a_session_learns_names_that_come_and_go(url):
    with Client(url).open_session(nearest((2,))) as session:
        change = {"remove": {"rows": ["cap"]}, "append": {"columns": {"c": [1], "lower": [2], "names": ["newOne"]}}}
        result = session.solve({**change, "parameters": {"target[1]": np.float32(30)}})
        assert_is(result.variables["point"], [1, 30])
        assert_is(result.variables["newOne"], 2)
        session.refresh()
        assert (session.variables["newOne"], session.constraints) == ({"shape": []}, {})


def test_fields_choose_among_the_names(url):
    result = Client(url).solve(nearest((2,)), fields=["duals"])
    assert (result.x, result.variables, list(result.duals)) == (None, None, ["cap"])


def test_an_infinite_value_can_be_sent_again(url):
    limit = {"shape": [], "value": np.inf, "into": {"b": {"index": [0], "from": [0], "data": [1]}}}
    problem = nearest(())
    problem["parameters"]["limit"] = limit
    current = Client(url).create_family(problem).problem()
    assert_is(current["parameters"]["limit"]["value"], np.inf)
    assert Client(url).solve(current).objective == pytest.approx(-0.5)
