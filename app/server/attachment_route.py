"""Serves a design's picture as an image, and any other file of it as a download. Nothing here can run as a page."""

from urllib.parse import quote

from tornado.web import RequestHandler

from ...problems import InputError
from ...problems.attachments import picture_type
from ...runs.pictures import contents_of
from ...solvers.record import data_folder
from ..ui.threads import aside
from .login_and_hosts import visitor_of


class AttachmentRoute(RequestHandler):
    """Without a `name`, it gives the row's first picture. Where there is none, it gives no content."""

    def initialize(self, needs_login: bool) -> None:
        self._needs_login = needs_login

    async def get(self) -> None:
        if self._needs_login and visitor_of(self) is None:
            return self.set_status(401)
        run_id, name, row = (self.get_query_argument(key, "", strip=False) for key in ("run", "name", "row"))
        try:
            is_row = row.isdecimal() and len(row) < 10
            listed = await aside(lambda: contents_of(data_folder.path_of(run_id), int(row))) if is_row else ()
        except InputError:
            listed = ()
        found = next((each for each in listed if (each.name == name if name else each.kind == "picture")), None)
        if not found or not found.content:
            return self.set_status(204)
        self.set_header("Content-Type", picture_type(found.content) or "application/octet-stream")
        self.set_header("Content-Disposition", f"attachment; filename*=UTF-8''{quote(found.file_name)}")
        self.set_header(
            "Content-Security-Policy", "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:"
        )
        self.set_header("X-Content-Type-Options", "nosniff")
        self.set_header("Cross-Origin-Resource-Policy", "same-origin")
        self.set_header("Cache-Control", "private, max-age=3600")
        self.write(found.content)
