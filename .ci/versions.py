"""Do the main job on the lowest versions that pyproject.toml allows, or on the newest Python with the newest libraries.

python .ci/versions.py lowest|newest [ARGUMENT ...]

The arguments go to pytest; -m "" runs every test, not only those marked main_job. The browser is the one that
bootstrap.py sets up for the tests, and the newest Python is conda-forge's, for which micromamba is needed.
"""

import hashlib
import json
import os
import shutil
import subprocess
import sys
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
#: A bound of ours must not hold these back.
KEPT_UP_WITH = {"bokeh", "holoviews", "panel", "panel-material-ui", "param"}


def environment(which: str) -> Path:
    return ROOT / f".venv-{which}"


def python(which: str) -> str:
    return str(environment(which) / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))


def pinned(requirement: str) -> str:
    """'bokeh>=3.9,<4' becomes 'bokeh==3.9,<4', which only 3.9.0 satisfies."""
    versions, semicolon, marker = requirement.partition(";")
    if ">=" not in versions and "==" not in versions:
        sys.exit(f"Give '{requirement}' a lower bound with >= in pyproject.toml.")
    return versions.replace(">=", "==") + semicolon + marker


def pip_install(which: str, *requirements: str) -> None:
    command = [python(which), "-m", "pip", "install", "--quiet", "--no-compile", *requirements]
    if subprocess.run(command, check=False).returncode:
        sys.exit(f"The {which} versions could not be installed.")


def install_lowest(project: dict) -> None:
    pins = list(map(pinned, project["dependencies"] + project["optional-dependencies"]["dask"]))
    venv.create(environment("lowest"), symlinks=os.name != "nt", with_pip=True)
    pip_install("lowest", "--editable", f"{ROOT}[test]", *pins)


def install_newest() -> None:
    subprocess.run(
        ["micromamba", "create", "-q", "-y", "-p", environment("newest"), "-c", "conda-forge", "python", "pip"],
        check=True,
    )
    pip_install("newest", "--editable", f"{ROOT}[test]")
    outdated = subprocess.check_output([python("newest"), "-m", "pip", "list", "--outdated", "--format", "json"])
    if behind := [each for each in json.loads(outdated) if each["name"].lower().replace("_", "-") in KEPT_UP_WITH]:
        sys.exit(f"Installing Paretoscope holds these back: {behind}")


def install(which: str) -> None:
    """Install the checkout, unless that was done for this very pyproject.toml."""
    text = (ROOT / "pyproject.toml").read_text("utf-8")
    stamp, wanted = environment(which) / "installed", hashlib.sha256(text.encode() + bytes(ROOT)).hexdigest()
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Setting up {environment(which).name}", file=sys.stderr)
    # Start empty, or pip would keep indirect dependencies that a new user does not get.
    shutil.rmtree(environment(which), ignore_errors=True)
    if which == "lowest":
        install_lowest(tomllib.loads(text)["project"])
    else:
        install_newest()
    stamp.write_text(wanted)


def main(which: str = "", *arguments: str) -> int:
    if which not in ("lowest", "newest"):
        sys.exit(__doc__)
    install(which)
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    command = [python(which), "-P", "-m", "pytest", "-m", "main_job", *arguments]
    return subprocess.run(command, cwd=ROOT, check=False).returncode


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
