"""Do the main job with the Windows build of Python, under Wine.

python .ci/windows.py                  sets it up as a user would, and runs the tests
python .ci/windows.py ARGUMENT ...     gives these arguments to that Python instead, as in -m pytest tests/test_runs.py

It needs Debian's wine, wine64 and gcc-mingw-w64-x86-64-win32, and micromamba. The browser is Linux's.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
#: Not in the checkout, since it holds a link to the root of the disk.
PREFIX = Path.home() / ".cache" / "paretoscope" / "wine"
DRIVE = PREFIX / "drive_c"
SYSTEM_PYTHON = DRIVE / "Python" / "python.exe"
CHECKOUT = DRIVE / "My Dir ü" / "paretoscope"
PYTHON = CHECKOUT / ".venv" / "Scripts" / "python.exe"
#: These files run in Wine. Then the browser tests that are marked windows use a server there.
TESTS = ("windows", "installation", "saving", "campaigns", "problem_files")
#: Wheels that were built with Rust need this function, which Wine 8 has only under another name.
RANDOM_BYTES = """
unsigned char SystemFunction036(void *buffer, unsigned long size);
__declspec(dllexport) int ProcessPrng(void *buffer, unsigned long long size) { return SystemFunction036(buffer, size); }
"""


def run(*command: str | Path, cwd: Path = ROOT, given: str = "") -> None:
    """Its streams are pipes, since Python cannot use a file that was opened outside Wine."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(command, cwd=cwd, encoding="utf-8", errors="replace", **pipes) as process:
        with process.stdin:
            process.stdin.write(given)
        for line in process.stdout:
            print(line, end="", flush=True)
    if process.returncode:
        sys.exit(f"This failed: {' '.join(map(str, command))}")


def start_wine() -> None:
    """Start Wine's own processes detached, or they would keep our output open for as long as they live."""
    detached = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    PREFIX.mkdir(parents=True, exist_ok=True)
    subprocess.run(["wineserver", "--persistent=600"], check=False, start_new_session=True, **detached)
    subprocess.run(["wine", "wineboot"], check=True, start_new_session=True, **detached)


def install_python() -> None:
    run("wine", "winecfg", "-v", "win10")
    library = DRIVE / "windows" / "system32" / "bcryptprimitives.dll"
    run("x86_64-w64-mingw32-gcc", "-shared", "-o", library, "-x", "c", "-", "-ladvapi32", given=RANDOM_BYTES)
    folder = SYSTEM_PYTHON.parent
    run("micromamba", "create", "-q", "-y", "-p", folder, "--platform", "win-64", "-c", "conda-forge", "python=3.12")
    # Both call a function that Wine lacks, and Python does without them.
    (folder / "DLLs" / "_wmi.pyd").unlink()
    copying = folder / "Lib" / "shutil.py"
    copying.write_bytes(copying.read_bytes().replace(b'hasattr(_winapi, "CopyFile2")', b"False"))


def copy_checkout() -> None:
    listed = subprocess.check_output(["git", "ls-files", "-coz", "--exclude-standard"], cwd=ROOT, text=True)
    for name in listed.split("\0")[:-1]:
        if (ROOT / name).is_file():
            (CHECKOUT / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(ROOT / name, CHECKOUT / name)


def install() -> None:
    for name in [name for name in os.environ if name.startswith("PYTHON") or name in ("TMPDIR", "PIP_FIND_LINKS")]:
        del os.environ[name]
    os.environ.update(
        LC_ALL="C.UTF-8",
        WINEPREFIX=str(PREFIX),
        WINEDEBUG="-all",
        WINEDLLOVERRIDES="mscoree,mshtml=;winedbg.exe=d;ucrtbase=n,b",
        WINEPATH=r"C:\Python;C:\Python\Library\bin",
    )
    start_wine()
    if not SYSTEM_PYTHON.exists():
        install_python()
    copy_checkout()
    if not (CHECKOUT / ".venv" / "Scripts" / "pytest.exe").exists():
        run("wine", SYSTEM_PYTHON, "bootstrap.py", "list", "solvers", cwd=CHECKOUT)
        run("wine", PYTHON, "-m", "pip", "install", "--quiet", "--no-compile", "hypothesis", "pytest", cwd=CHECKOUT)


def main(arguments: list[str]) -> None:
    install()
    if arguments:
        return run("wine", PYTHON, *arguments, cwd=CHECKOUT)
    run("wine", PYTHON, "-P", "-m", "pytest", "-q", *(f"tests/test_{name}.py" for name in TESTS), cwd=CHECKOUT)
    os.environ["PARETOSCOPE_WINE_PYTHON"] = str(PYTHON)
    run(ROOT / ".venv" / "bin" / "python", "-P", "-m", "pytest", "-q", "-m", "windows", "tests/browser")


if __name__ == "__main__":
    main(sys.argv[1:])
