"""Set up Paretoscope in .venv, then open the dashboard or run the tests. It needs only Python 3.11.

python bootstrap.py [ARGUMENT ...]        the arguments go to the paretoscope command
python bootstrap.py test [ARGUMENT ...]   the arguments go to pytest
"""

import hashlib
import os
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = str(ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))
BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")


def must(*command: str) -> None:
    if subprocess.run(command, check=False, stdout=sys.stderr).returncode:
        sys.exit(f"This failed: {' '.join(command)}")


def has_pip() -> bool:
    """Whether .venv has a Python that starts, with pip. One whose set-up was cut off has not."""
    try:
        return not subprocess.run([PYTHON, "-c", "import pip"], check=False, capture_output=True).returncode
    except OSError:
        return False


def install(extras: str) -> None:
    """Install the checkout, unless that was done for this very pyproject.toml."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamps = ENVIRONMENT.glob(f"installed-{extras}*")
    if Path(PYTHON).exists() and any(stamp.read_text() == wanted for stamp in stamps):
        return
    print("Setting up .venv; the first time takes a few minutes.", file=sys.stderr)
    if not has_pip():
        # What a working Python has installed stays.
        afresh = [] if Path(PYTHON).exists() else ["--clear"]
        must(sys.executable, "-m", "venv", *afresh, str(ENVIRONMENT))
    must(
        PYTHON,
        "-m",
        "pip",
        "install",
        "--quiet",
        "--no-compile",
        "--editable",
        f"{ROOT}[{extras}]" if extras else str(ROOT),
    )
    (ENVIRONMENT / f"installed-{extras}").write_text(wanted)


def has_browser() -> bool:
    return any(map(shutil.which, BROWSERS))


def install_debians_browser() -> None:
    release = Path("/etc/os-release")
    if not has_browser() and release.exists() and "\nID=debian" in release.read_text() and os.geteuid() == 0:
        must("apt-get", "update", "-qq")
        must("apt-get", "install", "-y", "-qq", "--no-install-recommends", "chromium-headless-shell", "fonts-dejavu")


def install_for_tests(extras: str = "test") -> None:
    """The browser is the system's Chromium; else Debian's if we may install it; else Playwright's own."""
    with ThreadPoolExecutor() as meanwhile:
        browser = meanwhile.submit(install_debians_browser)
        install(extras)
        browser.result()
    if not has_browser():
        must(PYTHON, "-m", "playwright", "install", "chromium")


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("Paretoscope needs Python 3.11 or later.")
    # The libraries are compiled when first used. If that were not kept, every start would take seconds longer.
    if os.environ.pop("PYTHONDONTWRITEBYTECODE", ""):
        os.environ.setdefault("PYTHONPYCACHEPREFIX", str(ENVIRONMENT / "bytecode"))
    if arguments[:1] == ["test"]:
        install_for_tests()
        os.chdir(ROOT)
        # Many tests wait for a page or a run, so three keep two cores busy.
        command = [PYTHON, "-P", "-m", "pytest", "-n", "3", "--dist", "worksteal", *arguments[1:]]
    else:
        install("")
        command = [PYTHON, "-P", "-m", "paretoscope.app", *arguments]
    if os.name != "nt":
        os.execv(PYTHON, command)
    # Ctrl-C reaches the command too, which then ends in order. Left to itself, Python would kill it.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.run(command, check=False).returncode


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
