"""A zip that holds a table, and the pictures that its cells name. Nothing in it is ever written to disk."""

import io
import zipfile
import zlib
from collections import Counter
from pathlib import PurePosixPath

import numpy as np

from .. import InputError, limits
from ..attachments import Attachment, too_large
from ..errors import counted, listed
from .decimal_marks import sample_of
from .sheet import Sheet

_TABLE_ENDINGS = (".csv", ".tsv", ".xlsx", ".xls", ".ods", ".txt")
_PICTURE_ENDINGS = (".png", ".jpg", ".jpeg", ".gif", ".webp", ".bmp", ".svg")
#: What marks a zip as a workbook.
_OF_WORKBOOKS = {"[Content_Types].xml", "mimetype"}
#: Design Explorer's name for its table.
_USUAL_NAME = "data.csv"


def _plain(name: str) -> str:
    return name.strip().replace("\\", "/").removeprefix("./").casefold()


class TableArchive:
    def __init__(self, file: zipfile.ZipFile) -> None:
        self._file = file
        members = [each for each in file.infolist() if not each.is_dir()]
        limits.check(sum(each.file_size for each in members), limits.UNPACKED_BYTES, "unpacked bytes in a zip")
        # A Mac adds a hidden twin of each file.
        self._members = {
            _plain(each.filename): each for each in members if not PurePosixPath(each.filename).name.startswith(".")
        }
        self._table = self._find_table()
        names = Counter(PurePosixPath(path).name for path in self._members)
        self._by_name = {name: path for path in self._members if names[name := PurePosixPath(path).name] == 1}

    def _find_table(self) -> PurePosixPath:
        paths = [path for path in map(PurePosixPath, self._members) if path.suffix in _TABLE_ENDINGS]
        if not paths:
            raise InputError("this zip holds no table: put a CSV or Excel file into it, beside the pictures")
        # A note, or a file of one design, seldom is a table at the top.
        rank = {path: (path.name != _USUAL_NAME, path.suffix == ".txt", len(path.parts)) for path in paths}
        likeliest = [path for path in paths if rank[path] == min(rank.values())]
        if len(likeliest) > 1:
            names = listed(self._members[str(path)].filename for path in likeliest)
            raise InputError(f"this zip holds several tables ({names}): keep one, or call it {_USUAL_NAME}")
        return likeliest[0]

    def _read(self, path: str) -> bytes:
        try:
            return self._file.read(self._members[path])
        except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError, ValueError):
            name = self._members[path].filename
            raise InputError(f"'{name}' cannot be unpacked: the zip is damaged, or needs a password") from None

    @property
    def table(self) -> bytes:
        return self._read(str(self._table))

    def _path_of(self, cell: str) -> str | None:
        """From the table's folder, from the top, or else by the bare name, as the end of an address has it."""
        name = _plain(cell)
        paths = (str(self._table.parent / name), name, self._by_name.get(name.rpartition("/")[2]))
        return next((path for path in paths if path in self._members and path != str(self._table)), None)

    def take_attachments(self, sheet: Sheet) -> dict[int, tuple[Attachment, ...]]:
        """Take the columns that name its files out of the sheet, and return the files of each row."""
        attachments: dict[int, tuple[Attachment, ...]] = {}
        size = 0
        for name in [name for name, cells in sheet.cells.items() if self._names_files(cells)]:
            cells = sheet.cells.pop(name).tolist()
            paths = {cell: self._path_of(cell) for cell in dict.fromkeys(cells) if cell.strip()}
            sizes = {cell: self._members[path].file_size for cell, path in paths.items() if path}
            kept = {cell: str(paths[cell]) for cell in sizes if sizes[cell] <= limits.ATTACHMENT_BYTES}
            size += sum(sizes[cell] for cell in cells if cell in kept)
            limits.check(size, limits.RUN_ATTACHMENT_BYTES, "bytes of pictures and files")
            files = {c: Attachment.of_file(name, self._read(p), PurePosixPath(p).suffix) for c, p in kept.items()}
            for row, cell in [(row, cell) for row, cell in enumerate(cells) if cell in files]:
                attachments[row] = (*attachments.get(row, ()), files[cell])
            noun = "picture" if any(each.kind == "picture" for each in files.values()) else "file"
            note = f"The column '{name}' gives a {noun} for {counted(sum(cell in files for cell in cells), 'option')}."
            if missing := [cell for cell, path in paths.items() if not path]:
                note += f" The zip lacks {listed(missing, 3)}."
            sheet.notes.append(note if len(kept) == len(sizes) else f"{note} {too_large(name)}")
        if not attachments and any(path.endswith(_PICTURE_ENDINGS) for path in self._members):
            sheet.notes.append("No column names the pictures in this zip, so they are left out.")
        return attachments

    def _names_files(self, cells: np.ndarray) -> bool:
        return any(self._path_of(cell) for cell in sample_of(cells) if "." in cell)


def archive_of(data: bytes) -> TableArchive | None:
    """None for what is no zip, or a workbook."""
    if not data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return None
    try:
        file = zipfile.ZipFile(io.BytesIO(data))
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return None
    is_workbook = any(name in _OF_WORKBOOKS or name.startswith(("xl/", "Index/")) for name in file.namelist())
    return None if is_workbook else TableArchive(file)


def table_bytes(data: bytes) -> bytes:
    """The table in a zip, or else the data itself."""
    return archive.table if (archive := archive_of(data)) else data


def note_absent_pictures(sheet: Sheet) -> None:
    for name, cells in sheet.cells.items():
        if all(_plain(cell).endswith(_PICTURE_ENDINGS) for cell in cells[:3]):
            sheet.notes.append(f"The column '{name}' names pictures. To see them, bring a zip that has them too.")
