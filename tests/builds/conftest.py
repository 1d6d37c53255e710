import shutil

import pytest

import reportgen


@pytest.fixture
def built(example_build, tmp_path):
    return shutil.copytree(example_build.folder, tmp_path / "build")


@pytest.fixture
def locked(built):
    reportgen.lock(built)
    return built
