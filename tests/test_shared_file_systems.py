"""Runs in a cluster's home folder, with and without a lock service, and checkpoints beside writers."""

import os
import re
import shutil
import sqlite3
import subprocess
import sys
from types import SimpleNamespace

import psutil
import pytest
from paretoscope.problems import InputWarning, Problem, get_problem
from paretoscope.runs.run import Run
from paretoscope.solvers import load_result, minimize
from paretoscope.solvers.record.run_file import opened, opened_for_a_run

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the mounts and the locks are imitated as on Linux")
#: Answers as NFS does without its lock service, for the files in a folder named nfs.
NO_LOCKS = r"""
#define _GNU_SOURCE
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>
int fcntl64(int file, int command, long argument) {
    char link[64], path[4096] = "";
    snprintf(link, sizeof link, "/proc/self/fd/%d", file);
    if (command >= 5 && command <= 7 && readlink(link, path, 4095) > 0 && strstr(path, "/nfs/")) {
        errno = ENOLCK;
        return -1;
    }
    return syscall(SYS_fcntl, file, command, argument);
}
int fcntl(int file, int command, long argument) { return fcntl64(file, command, argument); }
"""


def mount(monkeypatch, folder, options):
    mounts = [*psutil.disk_partitions(all=True), SimpleNamespace(mountpoint=str(folder), fstype="nfs4", opts=options)]
    monkeypatch.setattr(psutil, "disk_partitions", lambda all: mounts)


def test_a_run_on_a_network_file_system_has_no_write_ahead_log_and_is_read_meanwhile(tmp_path, monkeypatch):
    mount(monkeypatch, tmp_path, "rw,local_lock=none")
    path, seen, counts = tmp_path / "a.pareto", set(), []

    def look(_):
        seen.update(each.name for each in tmp_path.iterdir())
        counts.append(len(Run(path).record))

    result = minimize(get_problem("BNH"), max_evaluations=300, save=path, callback=look)
    assert "a.pareto-lock" in seen and not {"a.pareto-wal", "a.pareto-shm"} & seen and len(set(counts)) > 1
    assert load_result(path).to_frame().equals(result.to_frame())


def test_locks_that_other_machines_do_not_see_are_told_of(tmp_path, monkeypatch):
    mount(monkeypatch, tmp_path, "rw,nolock")
    with pytest.warns(InputWarning, match="open it on this machine only"):
        minimize(get_problem("BNH"), max_evaluations=10, save=tmp_path / "a.pareto")


def test_without_a_lock_service_the_advice_works(cli, tmp_path, monkeypatch):
    if not shutil.which("gcc") and not os.environ.get("CI"):
        pytest.skip("it needs gcc")
    subprocess.run(
        ["gcc", "-shared", "-fPIC", "-o", tmp_path / "nfs.so", "-xc", "-"], input=NO_LOCKS.encode(), check=True
    )
    (tmp_path / "nfs").mkdir()
    monkeypatch.setenv("LD_PRELOAD", str(tmp_path / "nfs.so"))
    monkeypatch.setenv("PARETOSCOPE_HOME", str(tmp_path / "nfs" / "home"))
    run = ("run", "BNH", "--solver", "dms", "--max-evaluations", 20)
    study = ("compare", "--problems", "BNH", "--solvers", "dms", "--out", "nfs/study")
    for arguments in (run, (*run, "--save", "nfs/a.pareto"), study):
        assert re.search("cannot be locked there.*--save.*PARETOSCOPE_HOME", cli(*arguments, status=2).stderr)
    assert not [each for each in (tmp_path / "nfs").rglob("*") if each.is_file()]
    front = cli(*run, "--save", "a.pareto").stdout
    shutil.copy(tmp_path / "a.pareto", tmp_path / "nfs")
    assert "cannot be locked there" in cli("resume", "nfs/a.pareto", "--max-evaluations", 30, status=2).stderr
    script = "from paretoscope.solvers import load_result; print(len(load_result('nfs/a.pareto').f))"
    assert int(subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path)) == len(front.splitlines()) - 1


def test_no_checkpoint_is_made_while_another_connection_writes(tmp_path):
    minimize(get_problem("BNH"), max_evaluations=10, save=tmp_path / "a.pareto")
    with opened_for_a_run(tmp_path / "a.pareto") as own:
        with opened(tmp_path / "a.pareto", write=True) as other:
            other.put(decision={"note": "kept"})
            assert not own.checkpoint()
            for journal in (own, other):
                assert journal.connection.execute("PRAGMA wal_autocheckpoint").fetchone() == (0,)
        assert own.checkpoint()
    assert Run(tmp_path / "a.pareto").decision == {"note": "kept"}


def test_saving_needs_no_serialize(tmp_path, monkeypatch):
    class Lacking(sqlite3.Connection):
        serialize = deserialize = None

    connect = sqlite3.connect
    monkeypatch.setattr(sqlite3, "connect", lambda *arguments, **more: connect(*arguments, factory=Lacking, **more))
    result = minimize(Problem(lambda x: [x[0], 1 - x[0]], [(0, 1)]), max_evaluations=9, save=tmp_path / "a.pareto")
    (tmp_path / "b.pareto").write_bytes(Run(tmp_path / "a.pareto").to_bytes())
    assert load_result(tmp_path / "b.pareto").f.tolist() == result.f.tolist()
