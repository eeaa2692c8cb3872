import numpy as np
import pytest

import seisdask
from seisdask.study.tables import parse_override
from seisdask.units import convert
from tests.support import ROOT, motions, small_study

TEMPLATE = ROOT / "seisdask/templates/oscillator/study.toml"


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("model.period=-0.5", "model.period is -0.5; it must be positive"),
        ("random.period={distribution='lognormal', cov=1e308}", "random.period has a number too"),
        ("model.period=nan", "model.period is NaN"),
        ("model.period=3 kg", "kg cannot be converted to s"),
        ("model.perod=1", r"model.perod is not a known key \(found 1\). Did you mean period\?"),
        ("model.type=oscilator", r"Did you mean oscillator\?"),
        ("model.hysteresis=bilnear", r"Did you mean bilinear\?"),
        ("model.pinching=0.5", "means nothing to the bilinear law"),
        ("model.p_delta=true", "model.height is missing"),
        ("sede=1", r"Did you mean seed\?"),
        ("records.files=none/*.AT2", "matches no file"),
        ("random.periodd={distribution='normal', cov=0.1}", r"Did you mean period\?"),
        (
            "random.period={distribution='normal', cov=0.6}",
            "must be positive, but 4.78% .* Truncate",
        ),
        ("random.period={distribution='normal'}", "needs exactly one of cov, std"),
        ("correlations=[{between=['damping', 'period'], coefficient=0.5}]", "which is not random"),
        ("damage.demand=peak_displacment", r"Did you mean peak_displacement\?"),
        ("damage.limits.slight=0.2", "it must be above slight"),
        ("damage.limits=hazus-seismic", "drift ratios, but the demand is in m"),
        ("analyses.stripes.levels=[]", "analyses.stripes.levels is .*1 to 10,000 values"),
        ("analyses.stripes.levels.step=0", "it must be positive"),
        ("analyses.stripes.samples=2.5", "analyses.stripes.samples is 2.5"),
        ("analyses.stripes.measure=Sa", r"write it as Sa\(0.5\)"),
        ("analyses.stripes.measure=D5-95", "scaling does not change"),
        ("analyses.stripes.histories=['forse']", r"Did you mean force\?"),
        ("analyses.stripes.method=stripe", r"Did you mean stripes\?"),
    ],
)
def test_a_mistake_gets_its_key_its_value_and_a_fix(setting, message):
    with pytest.raises(seisdask.InputError, match=rf"study\.toml: .*{message}"):
        seisdask.load_study(TEMPLATE, dict([parse_override(setting)]))


def test_a_name_that_would_leave_the_store_is_refused():
    with pytest.raises(seisdask.InputError, match="has the name"):
        seisdask.load_study(small_study(analyses={"../a": {"method": "cloud"}}))


def test_units_and_ranges_spell_the_same_study():
    def identity(changes):
        study = seisdask.load_study(small_study(), changes)
        return study.identity(), study.analyses["stripes"].identity(study.problem)[
            "levels"
        ].tolist()

    listed = {"model.height": 1.219, "analyses.stripes.levels": [0.3, 0.1, 0.2]}
    spelt = {"model.period": "500 ms", "model.height": "1219 mm", "model.hardening": "2 %"}
    assert identity(listed) == identity(
        spelt | {"analyses.stripes.levels": {"start": "0.1 g", "stop": 0.3, "step": 0.1}}
    )


def test_extends_merges_and_keeps_paths_relative_to_their_own_file(tmp_path):
    (tmp_path / "base").mkdir()
    (tmp_path / "base/a.txt").write_text("0\n0.1\n-0.2\n0\n")
    (tmp_path / "base/study.toml").write_text(
        f"extends = '{TEMPLATE}'\n[records]\nfiles = 'a.txt'\ndt = 0.01\nunit = 'g'\n"
    )
    (tmp_path / "top.toml").write_text(
        "extends = 'base/study.toml'\nmodel.period = 1\nrandom.damping = false\n"
    )
    problem = seisdask.load_study(tmp_path / "top.toml").problem
    assert (problem.model.period, problem.model.hardening) == (1, 0.02)
    assert [record.name for record in problem.records] == ["a"]
    assert list(problem.variables.marginals) == ["yield_coefficient"]
    (tmp_path / "base/study.toml").write_text("extends = '../top.toml'")
    with pytest.raises(seisdask.InputError, match="extends itself"):
        seisdask.load_study(tmp_path / "top.toml")


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("2.5 Hz", "rad/s", 15.707963),
        ("15.707963 rad/s", "Hz", 2.5),
        ("3 kNm", "N*m", 3000),
        ("3 kN.m", "N*m", 3000),
        ("30°", "degree", 30),
        ("25 %g", "g", 0.25),
        ("1.8 g/cc", "kg/m3", 1800),
    ],
)
def test_units_as_engineers_write_them(text, unit, value):
    assert convert(text, unit) == pytest.approx(value)


def test_a_ton_is_not_guessed():
    with pytest.raises(seisdask.InputError, match="1,000 kg or 2,000 lb"):
        convert("300 ton", "kg")


def test_a_study_in_python_takes_records_paths_and_numpy_s_numbers(run, tmp_path):
    records = motions(6, 6.0, seed=5)
    own = run(small_study(records=records, seed=np.int64(5)))
    assert (
        own.summary["analyses"]["stripes"]["fragility"]
        == (run(small_study(), "plain").summary["analyses"]["stripes"]["fragility"])
    )
    assert seisdask.refit(tmp_path / "out")["stripes"].fragility == own["stripes"].fragility
    np.savetxt(tmp_path / "a.txt", records[0].acceleration)
    table = {"files": tmp_path / "a.txt", "dt": np.float32(0.01), "unit": "m/s2"}
    assert len(seisdask.load_study(small_study(records=table)).problem.records) == 1
