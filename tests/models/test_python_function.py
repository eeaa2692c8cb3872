import numpy as np
import pytest

import seisdask
from seisdask.study.status import status_of
from tests.support import small_study

SOURCE = """
import numpy as np
from tools.shapes import gain

def respond(record, k, length, label, log):
    with open(log, "a") as file:
        file.write("x")
    peak = np.abs(record.acceleration).max() / 9.80665
    if k > 1.3:
        raise RuntimeError("too stiff")
    if peak > 0.7:
        return {"collapsed": True}
    return {"peak": np.nan if k < 0.7 else gain(peak) * k, "k": k, "both": [length, len(label)]}
"""


@pytest.fixture
def study(tmp_path):
    (tmp_path / "model.py").write_text(SOURCE)
    (tmp_path / "tools").mkdir()
    (tmp_path / "tools/__init__.py").write_text("")
    (tmp_path / "tools/shapes.py").write_text("def gain(x):\n    return 2 * x\n")
    model = {"type": "python", "function": f"{tmp_path}/model.py:respond", "length": "1219 mm"}
    return small_study(
        model=model | {"log": str(tmp_path / "calls")} | {"label": "pier 6"},
        random={"k": {"distribution": "uniform", "low": 0.6, "high": 1.4}},
        damage={"demand": "peak", "limits": {"slight": 0.45}},
    )


def test_each_run_is_called_once_and_ends_as_it_should(run, study, tmp_path):
    results = run(study)
    runs = results.runs("stripes").load()
    assert len((tmp_path / "calls").read_text()) == 240
    fell = (runs.intensity > 0.7) & (runs.k <= 1.3)
    expected = np.where(fell, 2, np.where((runs.k > 1.3) | (runs.k < 0.7), 3, 1))
    np.testing.assert_array_equal(runs.status, expected)
    ok = runs.isel(run=expected == 1)
    np.testing.assert_allclose(ok.peak, 2 * ok.intensity * ok.k)
    np.testing.assert_array_equal(ok.k_demand, ok.k)
    np.testing.assert_array_equal(ok.both[0], [1.219, 6])
    counts = results.summary["analyses"]["stripes"]["runs"]
    assert (counts["collapsed"], counts["failed"]) == ((expected == 2).sum(), (expected == 3).sum())
    (table,) = status_of(tmp_path / "out").tables
    assert {message for message, _ in table.tally.causes()} == {
        "RuntimeError: too stiff (model.py, line 10)",
        "peak is NaN or infinite",
    }
    assert all("record = synthetic-1" in inputs for inputs in table.examples.values())


def test_failed_runs_follow_the_stated_policy(run, study):
    def observed(policy):
        result = run(seisdask.load_study(study, {"damage.failed": policy}))["stripes"]
        assert any(f'damage.failed = "{policy}"' in warning for warning in result.warnings)
        return result.summary["probabilities"][0]

    # At 0.1 g no run that ends can reach the limit, and a quarter of the 48 fail.
    assert [observed("exclude")[key] for key in ("exceeding", "runs")] == [0, 36]
    assert [observed("exceed")[key] for key in ("exceeding", "runs")] == [12, 48]


def test_a_change_to_any_of_its_files_is_refused_but_a_comment_is_not(run, study, tmp_path):
    first = run(study).runs("stripes").peak.values
    (tmp_path / "model.py").write_text(SOURCE + "# a remark\n")
    assert run(study)["stripes"].summary["runs"]["reused"] == 240
    (tmp_path / "tools/shapes.py").write_text("def gain(x):\n    return 4 * x\n")
    with pytest.raises(seisdask.InputError, match=r"model\.code\.tools\.shapes was"):
        run(study)
    np.testing.assert_allclose(run(study, restart=True).runs("stripes").peak, 2 * first)


def test_a_model_that_always_fails_stops_early_and_can_be_mended(run, study, tmp_path):
    (tmp_path / "model.py").write_text(SOURCE.replace("k > 1.3", "k > 0"))
    with pytest.raises(seisdask.CampaignError, match=r"every run .* too stiff"):
        run(study)
    assert len((tmp_path / "calls").read_text()) <= 32
    (tmp_path / "model.py").write_text(SOURCE)
    assert run(study)["stripes"].summary["runs"]["ok"] > 100


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("model.lenght", 3, "lenght .* Did you mean length"),
        ("model.function", "absent.py:respond", "absent.py cannot be read"),
        ("model.function", "model.py", 'write "model.py:respond"'),
        ("damage.demand", "peek", "Did you mean peak"),
    ],
)
def test_mistakes_are_named(run, study, key, value, message):
    with pytest.raises(seisdask.InputError, match=message):
        run(seisdask.load_study(study, {key: value}))
