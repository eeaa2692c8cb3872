import numpy as np
import pytest

from seisdask import lanes
from seisdask.lanes import compile_kernel, repeat, workspace
from seisdask.mechanics.frame import sparse


def applied(function, values, width=4):
    def trace(arguments):
        for row in repeat(arguments.count("count")):
            arguments.rows("out")[row] = function(arguments.rows("values")[row])

    out = workspace(values.size)
    compile_kernel("test", width, trace)(count=values.size // width, values=values, out=out)
    return out


def test_exp_and_log_match_numpy():
    x = np.random.default_rng(1).uniform(-600, 600, 4096)
    np.testing.assert_allclose(applied(lanes.exp, x), np.exp(x), rtol=1e-15)
    for positive in (np.exp(x), 1 + x / 1e4):
        np.testing.assert_allclose(applied(lanes.log, positive), np.log(positive), rtol=2e-15)


def test_the_width_changes_no_bit():
    def formula(x):
        return lanes.power(abs(x), 1.7) * x + lanes.where(x > 0.0, x * x - 0.1, 1 / x)

    x = np.random.default_rng(2).normal(size=64)
    for width in (2, 16):
        np.testing.assert_array_equal(applied(formula, x, width), applied(formula, x, 8))


def test_a_python_branch_on_a_lane_is_refused():
    with pytest.raises(TypeError, match="use where"):
        applied(lambda x: x if x > 0.0 else -x, np.ones(4))


def test_a_damaged_or_unwritable_cache_only_costs_time(tmp_path, monkeypatch):
    monkeypatch.setenv("SEISDASK_CACHE", str(tmp_path))
    applied(lambda x: 3 * x, np.ones(4))
    (kept,) = (tmp_path / "kernels").iterdir()
    kept.write_bytes(kept.read_bytes()[:100])
    assert applied(lambda x: 3 * x, np.ones(4))[0] == 3
    monkeypatch.setenv("SEISDASK_CACHE", str(kept))
    assert applied(lambda x: 5 * x, np.ones(4))[0] == 5


@pytest.mark.parametrize(("size", "density"), [(1, 1), (12, 0.2), (60, 0.3)])
def test_the_sparse_solver_matches_a_dense_one(size, density):
    generator = np.random.default_rng(size)
    pattern = np.triu(generator.random((size, size)) < density) | np.eye(size, dtype=bool)
    upper = generator.normal(size=(2, size, size)) * pattern
    matrices, loads = upper + upper.mT + size * np.eye(size), generator.normal(size=(2, size))
    plan = sparse.plan_elimination(size, frozenset(map(tuple, np.argwhere(pattern).tolist())))
    assert plan.lengths.has_long == (size == 60)

    def trace(arguments):
        factors = sparse.Factors(
            arguments.rows("matrix"),
            arguments.integers("table"),
            arguments.count("size"),
            plan.lengths,
        )
        factors.factorise()
        arguments.rows("work")[0] = factors.solve(arguments.rows("vector"))

    vector, work = loads.T.copy(), np.zeros(2)
    entries = np.array([matrices[:, a, b] for a, b in plan.slots])
    compile_kernel("test", 2, trace)(
        matrix=entries, table=plan.table, size=size, vector=vector, work=work
    )
    exact = np.linalg.solve(matrices, loads[..., None])[..., 0]
    np.testing.assert_allclose(vector.T, exact, atol=1e-13)
    np.testing.assert_allclose(work, (exact * loads).sum(axis=1))
