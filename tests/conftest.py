import gc
import os
import shutil
import sys

import pytest
from hypothesis import HealthCheck, Phase, settings

pytest.register_assert_rewrite("tests.support")
# Without bytecode, each process that a test starts would compile the whole project again.
sys.dont_write_bytecode = False
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

from tests.support.books import MadeUpBooks  # noqa: E402
from tests.support.charts import drawn_once  # noqa: E402
from tests.support.commands import Unders  # noqa: E402
from tests.support.examples import WATTLE, record_banksia, record_wattle  # noqa: E402
from tests.support.postgres import Server  # noqa: E402
from tests.support.programs import MEMORY_FOLDER  # noqa: E402

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=20,
    phases=[Phase.explicit, Phase.generate],  # Shrinking a whole ledger takes minutes.
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")
os.environ.pop("UNDERS_DB", None)
os.environ.update(UNDERS_USER="analyst", COLUMNS="80")
if MEMORY_FOLDER:
    os.environ.setdefault("PYTEST_DEBUG_TEMPROOT", MEMORY_FOLDER)


def pytest_collection_finish():
    """Spares the garbage collector from looking at modules and tests, which last the whole run."""
    gc.freeze()


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def _charts_drawn_once(monkeypatch):
    monkeypatch.setattr("ledger.reports.html.page.chart_svg", drawn_once)


@pytest.fixture
def unders(tmp_path):
    """Gives the command, on a SQLite ledger that doesn't exist yet."""
    return Unders(tmp_path / "unders.db")


@pytest.fixture
def books():
    """Gives empty books in memory, for a test of formulas."""
    return MadeUpBooks()


@pytest.fixture(scope="session")
def postgres():
    with Server() as server:
        yield server


@pytest.fixture(params=["sqlite", "postgres"])
def on_both(request, unders):
    """Runs the test twice: with the command on SQLite, and then on PostgreSQL."""
    if request.param == "sqlite":
        return unders
    return Unders(request.getfixturevalue("postgres").new_database())


def _new_ledger_file(tmp_path_factory, record):
    path = tmp_path_factory.mktemp(record.__name__) / "unders.db"
    record(Unders(path))
    return path


@pytest.fixture(scope="session")
def wattle_file(tmp_path_factory):
    return _new_ledger_file(tmp_path_factory, record_wattle)


@pytest.fixture(scope="session")
def banksia_file(tmp_path_factory):
    return _new_ledger_file(tmp_path_factory, record_banksia)


@pytest.fixture
def wattle_books(wattle_file):
    return MadeUpBooks.from_ledger(wattle_file, WATTLE)


@pytest.fixture
def wattle(wattle_file, unders):
    """The ledger holds a made-up distributor, with two years approved and a third proposed."""
    shutil.copy(wattle_file, unders.db)
    return unders


@pytest.fixture
def banksia(banksia_file, unders):
    """The ledger holds a made-up distributor with a full price list, ready to propose 2027-28."""
    shutil.copy(banksia_file, unders.db)
    return unders
