import os
import subprocess
import sys
import time
from pathlib import Path

import pytest
from hypothesis import settings
from paretoscope.problems import load_problem
from paretoscope.runs.worker_pool import NICE

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=150, database=None)
settings.load_profile("seeded")
ROOT = Path(__file__).parent.parent
COMMAND = [sys.executable, "-P", "-m", "paretoscope.app"]


def pytest_configure():
    """Tests run side by side, and must share the cores fairly."""
    # The spare threads of the linear algebra would spin while they wait.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    # Runs give way to other programs, so at the usual priority one test would starve another's run.
    if hasattr(os, "nice"):
        os.nice(max(0, NICE - os.nice(0)))


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """No test touches the user's own runs."""
    monkeypatch.setenv("PARETOSCOPE_HOME", str(tmp_path / "home"))
    return Path(os.environ["PARETOSCOPE_HOME"])


@pytest.fixture(scope="session")
def shared():
    folder = ROOT.parent / "shared"
    if not folder.is_dir():
        pytest.skip("the reference data is not beside this checkout")
    return folder


@pytest.fixture(scope="session")
def examples():
    return ROOT / "examples"


@pytest.fixture
def toml(tmp_path):
    """Write a problem file, with any files beside it, and load it."""

    def write(text, **beside):
        for name, content in beside.items():
            (tmp_path / name.replace("_", ".")).write_text(content)
        (tmp_path / "p.toml").write_text(text)
        return load_problem(tmp_path / "p.toml")

    return write


@pytest.fixture(scope="session")
def wait_for():
    def wait(condition, seconds=60):
        deadline = time.monotonic() + seconds
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.005)

    return wait


@pytest.fixture
def cli(tmp_path):
    """Run the command in a scratch folder, and check its exit status."""

    def run(*arguments, status=0, **options):
        done = subprocess.run(
            [*COMMAND, *map(str, arguments)],
            capture_output=True,
            encoding="utf-8",
            cwd=tmp_path,
            timeout=120,
            **options,
        )
        assert done.returncode == status and "Traceback" not in done.stderr, done.stderr
        return done

    run.start = lambda *arguments, **options: subprocess.Popen(
        [*COMMAND, *map(str, arguments)], cwd=tmp_path, text=True, **options
    )
    return run


@pytest.fixture
def tell_text(tmp_path):
    """Hands a campaign a sheet with this text."""

    def tell(campaign, text, **options):
        (tmp_path / "sheet.csv").write_text(text, "utf-8")
        campaign.tell(tmp_path / "sheet.csv", **options)

    return tell
