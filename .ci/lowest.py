"""Do the main job on the lowest version of each dependency that pyproject.toml allows.

python .ci/lowest.py [ARGUMENT ...]   the arguments go to pytest; -m "" runs every test, not only those marked main_job

The browser is the one that bootstrap.py sets up for the tests.
"""

import hashlib
import os
import subprocess
import sys
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / ".venv-lowest"
PYTHON = str(ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))


def pinned(requirement: str) -> str:
    """'bokeh>=3.9,<4' becomes 'bokeh==3.9,<4', which only 3.9.0 satisfies."""
    versions, semicolon, marker = requirement.partition(";")
    if ">=" not in versions and "==" not in versions:
        sys.exit(f"Give '{requirement}' a lower bound with >= in pyproject.toml.")
    return versions.replace(">=", "==") + semicolon + marker


def install() -> None:
    """Install the checkout, unless that was done for this very pyproject.toml."""
    text = (ROOT / "pyproject.toml").read_text("utf-8")
    stamp, wanted = ENVIRONMENT / "installed", hashlib.sha256(text.encode() + bytes(ROOT)).hexdigest()
    if stamp.exists() and stamp.read_text() == wanted:
        return
    project = tomllib.loads(text)["project"]
    pins = list(map(pinned, project["dependencies"] + project["optional-dependencies"]["dask"]))
    print(f"Setting up {ENVIRONMENT.name} with", *pins, file=sys.stderr)
    # Start empty, or pip would keep indirect dependencies that a new user does not get.
    venv.create(ENVIRONMENT, clear=True, symlinks=os.name != "nt", with_pip=True)
    command = [PYTHON, "-m", "pip", "install", "--quiet", "--editable", f"{ROOT}[test]", *pins]
    if subprocess.run(command, check=False).returncode:
        sys.exit("The lowest versions that pyproject.toml allows could not be installed.")
    stamp.write_text(wanted)


def main(arguments: list[str]) -> int:
    install()
    return subprocess.run(
        [PYTHON, "-P", "-m", "pytest", "-m", "main_job", *arguments], cwd=ROOT, check=False
    ).returncode


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
