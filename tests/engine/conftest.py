import os

import pytest

import seisdask
from seisdask.report import files
from tests.engine.support import HeldStudy, Processes

os.environ["AWS_EC2_METADATA_DISABLED"] = "true"


@pytest.fixture
def processes(tmp_path):
    with Processes(tmp_path) as started:
        yield started


@pytest.fixture(scope="session")
def _held_study(tmp_path_factory, client):
    study = HeldStudy(folder := tmp_path_factory.mktemp("held"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(files, "save_figure", lambda figure, stem: b"")
        study.undisturbed = seisdask.run(study.path, folder / "out", client=client, progress=False)
    return study


@pytest.fixture
def study(_held_study):
    yield _held_study
    _held_study.open()
