"""What the file system that holds a run can be trusted with."""

import ctypes
import secrets
import sqlite3
import sys
import tempfile
from contextlib import closing, suppress
from functools import lru_cache
from pathlib import Path

import psutil

from ...problems import InputError
from .atomic_files import connect

#: Any other kind may be shared among machines.
_LOCAL = {"apfs", "btrfs", "exfat", "ext2", "ext3", "ext4", "f2fs", "hfs", "ntfs", "ntfs3", "overlay"}
_LOCAL |= {"tmpfs", "ufs", "vfat", "xfs", "zfs"}
#: What Windows answers for a drive of the network, or one that it does not know.
_SHARED_OR_UNKNOWN_DRIVES = (0, 1, 4)
#: With these options of NFS, Lustre and SMB, a lock is not seen on other machines.
_LOCKS_STAY_HERE = {"nolock", "local_lock=all", "local_lock=posix", "localflock", "nobrl"}


def _mount_of(folder: Path) -> tuple[str, set[str]]:
    """The kind of its file system, and the options with which that is mounted."""
    folder = folder.resolve()
    if sys.platform == "win32":
        # Listing all drives would wait for each share that is out of reach.
        is_shared = ctypes.windll.kernel32.GetDriveTypeW(folder.anchor) in _SHARED_OR_UNKNOWN_DRIVES
        return "smb" if is_shared else "ntfs", set()
    with suppress(OSError, ValueError):
        # Of two mounts at one place, the later hides the earlier.
        around = [each for each in reversed(psutil.disk_partitions(all=True)) if folder.is_relative_to(each.mountpoint)]
        mount = max(around, key=lambda each: len(each.mountpoint))
        return mount.fstype.lower(), set(mount.opts.split(","))
    return "", set()


def is_local(folder: Path) -> bool:
    return _mount_of(folder)[0] in _LOCAL


def locks_stay_here(folder: Path) -> bool:
    return bool(_mount_of(folder)[1] & _LOCKS_STAY_HERE)


@lru_cache(maxsize=64)
def has_locks(folder: Path) -> bool:
    """Whether a file there can be locked. That is tried with one that nobody else knows, if one can be made."""
    probe = folder / f".{secrets.token_hex(8)}.pareto-probe"
    try:
        with closing(connect(probe, "rwc", 0)) as connection:
            connection.execute("PRAGMA schema_version")
    except sqlite3.Error as error:
        return not error.sqlite_errorname.startswith(("SQLITE_BUSY", "SQLITE_IOERR", "SQLITE_PERM"))
    finally:
        with suppress(OSError):
            probe.unlink()
    return True


def require_locks(folder: Path) -> None:
    """Of the folder, or of the one in which it would be made."""
    folder = next(each for each in (folder.resolve(), *folder.resolve().parents) if each.exists())
    if not has_locks(folder):
        raise InputError(
            f"a run is not safe in {folder}, since files cannot be locked there. That is so on a network file system "
            f"without a lock service. Keep it on this machine's own disk, such as in {tempfile.gettempdir()}: with "
            "--save, save= or, for a study, --out; and set PARETOSCOPE_HOME to such a folder for all others. You can "
            "copy its file here at any time, and read it here"
        )
