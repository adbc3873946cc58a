import os

import pytest
from hypothesis import settings

from app.main import main

os.environ["QT_QPA_PLATFORM"] = "offscreen"
os.environ["OMP_NUM_THREADS"] = "1"  # The tests fill the cores themselves, and idle BLAS threads spin.

settings.register_profile("quick", max_examples=60, derandomize=True, deadline=None, database=None)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def own_home(tmp_path_factory, monkeypatch):
    """Keeps preferences, consent and recovery files away from the user's and from other tests'."""
    monkeypatch.setenv("SUFFICE_HOME", str(tmp_path_factory.mktemp("home")))


@pytest.fixture
def suffice(capsys):
    def call(*arguments):
        status = main([str(argument) for argument in arguments])
        return (status, *capsys.readouterr())

    return call
