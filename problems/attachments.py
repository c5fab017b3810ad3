"""Pictures, texts and other files that come with a design's values."""

import re
from collections.abc import Iterable
from pathlib import Path, PurePath
from typing import Any, Literal, NamedTuple

from . import limits

#: How each format of picture begins.
_PICTURES = {
    "image/png": rb"\x89PNG\r\n",
    "image/jpeg": rb"\xff\xd8\xff",
    "image/gif": rb"GIF8[79]a",
    "image/webp": rb"(?s)RIFF.{4}WEBP",
    "image/bmp": rb"(?s)BM.{4}\0\0\0\0",
    "image/svg+xml": rb"(?s)(?:\xef\xbb\xbf)?(?:\s|<\?[^>]*>|<!--.*?-->|<!DOCTYPE svg[^>]*>){0,40}+<svg[\s>]",
}
_HEAD_BYTES = 4000
_SVG_NAMESPACE = 'xmlns="http://www.w3.org/2000/svg"'


def picture_type(content: bytes) -> str:
    """The media type of a picture, going by its content alone; empty for anything else."""
    return next((kind for kind, start in _PICTURES.items() if re.match(start, content[:_HEAD_BYTES])), "")


class Attachment(NamedTuple):
    """A picture is only ever shown as an image and a text as text, while a file is only downloaded."""

    name: str
    kind: Literal["picture", "text", "file"]
    #: That of its file's name, with the dot.
    ending: str
    size: int
    #: None while it is only in a run file.
    content: bytes | None = None

    @classmethod
    def of_file(cls, name: str, content: bytes, ending: str = "") -> "Attachment":
        return cls(name, "picture" if picture_type(content) else "file", ending, len(content), content)

    @property
    def file_name(self) -> str:
        name = re.sub(r"[^\w.-]+", "_", self.name)
        return name if name.endswith(self.ending) else name + self.ending

    @property
    def value(self) -> str | bytes:
        content = self.content or b""
        return content.decode(errors="replace") if self.kind == "text" else content


def too_large(name: str) -> str:
    return f"'{name}' is not kept where it has more than {limits.ATTACHMENT_BYTES:,} bytes."


def _of_text(name: str, text: str) -> Attachment:
    if picture_type(content := text.encode(errors="replace")) != "image/svg+xml":
        return Attachment(name, "text", ".txt", len(content), content)
    # A browser draws an image only if it names its namespace.
    content = content if b"xmlns=" in content else content.replace(b"<svg", f"<svg {_SVG_NAMESPACE}".encode(), 1)
    return Attachment.of_file(name, content, ".svg")


def attachments_among(entries: Iterable[tuple[str, Any]]) -> tuple[tuple[Attachment, ...], str]:
    """The texts, bytes and paths among what a model has given by name, and what to say of those that are not kept."""
    found: list[Attachment] = []
    remarks = []
    for name, entry in entries:
        if isinstance(entry, PurePath):
            try:
                with Path(entry).open("rb") as file:
                    found.append(Attachment.of_file(name, file.read(limits.ATTACHMENT_BYTES + 1), entry.suffix))
            except OSError as error:
                remarks.append(f"The file of '{name}' could not be kept with a design: {error.strerror}.")
        elif isinstance(entry, str | bytes) and entry:
            found.append(_of_text(name, entry) if isinstance(entry, str) else Attachment.of_file(name, entry))
    remarks += [too_large(each.name) for each in found if each.size > limits.ATTACHMENT_BYTES]
    found = [each for each in found if each.size <= limits.ATTACHMENT_BYTES]
    if len(found) > limits.ATTACHMENTS:
        remarks.append(f"Only {limits.ATTACHMENTS} pictures, texts and files are kept with each design.")
    return tuple(found[: limits.ATTACHMENTS]), " ".join(remarks)
