"""The few files of ours that the browser fetches by address."""

from importlib.resources import files

from tornado.web import RequestHandler

from ... import assets


class Script(RequestHandler):
    """What must run in the browser before the page is built."""

    def get(self) -> None:
        self.set_header("Content-Type", "text/javascript")
        self.set_header("Cache-Control", "no-cache")
        self.write("".join(map(assets.read, ("speedups.js", "entries.js", "connection.js", "banner.js", "keys.js"))))


class Thumbnails(RequestHandler):
    def get(self) -> None:
        self.set_header("Content-Type", "image/png")
        self.write(files(assets).joinpath("thumbnails.png").read_bytes())


ROUTES = [("/page.js", Script), ("/thumbnails.png", Thumbnails)]
