"""Makes fixtures whose steps run once. Each test then gets its own copy of what they wrote."""

import shutil
from contextlib import chdir

import pytest

from tests.support.commands import Unders


def prepared_once(steps):
    """Turns a function of `unders` into a fixture that gives the command on a prepared ledger.

    Any other files that the steps wrote are copied into the test's folder too.
    """
    folder = None

    @pytest.fixture
    def fixture(unders, tmp_path, tmp_path_factory):
        nonlocal folder
        if folder is None:
            with chdir(new := tmp_path_factory.mktemp(steps.__name__)):
                steps(Unders(new / "unders.db"))
            folder = new
        shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
        return unders

    return fixture
