import shutil

import pytest

from tests.hard_use.damage import SAMPLES
from tests.support.setting import TRANSFER


@pytest.fixture
def stored(tmp_path):
    """A copy of the stored study with all its files."""
    return shutil.copytree(SAMPLES, tmp_path / "Société générale 2024")


@pytest.fixture
def small(write):
    """The folder of a study that runs in a moment."""
    write("Ma société/transfer.yaml", TRANSFER)
    study = "format: 1\nlevels: 0.99\ntolerance: 0.05\nyears: 100\nworkflows: transfer.yaml\n"
    return write("Ma société/study.yaml", study).parent
