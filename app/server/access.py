"""Who may connect: the check of Host and Origin, and the login of a hosted site."""

import hashlib
import hmac
import ipaddress
import re
import secrets
import socket
from collections.abc import Collection
from typing import Any
from urllib.parse import urlsplit

from panel.auth import BasicAuthProvider, BasicLoginHandler, cookie_options
from tornado.httputil import HTTPServerRequest
from tornado.routing import Matcher
from tornado.web import RequestHandler

from ..ui.markup import template


def _host_name(netloc: str) -> str:
    try:
        return urlsplit(f"//{netloc}").hostname or ""
    except ValueError:
        return ""


class Foreign(Matcher):
    """Matches requests that another web site made a visitor's browser send."""

    def __init__(self, hosted: bool, names: Collection[str], address: str) -> None:
        self._hosted, self._given = hosted, {_host_name(name) for name in names}
        machine = socket.gethostname().lower()
        self._names = {"localhost", *self._given, *([address.lower(), machine, f"{machine}.local"] if hosted else [])}

    def _ours(self, name: str) -> bool:
        try:
            # Pointing a foreign name at us takes a name, so a plain address is safe.
            return ipaddress.ip_address(name).is_loopback or self._hosted
        except ValueError:
            return name in self._names

    def match(self, request: HTTPServerRequest) -> dict[str, Any] | None:
        origin = request.headers.get("Origin")
        site = request.host if origin is None else origin.partition("://")[2]
        same_site = site.lower() == request.host.lower() or _host_name(site) in self._given
        return None if same_site and self._ours(_host_name(request.host)) else {}


class Refusal(RequestHandler):
    def prepare(self) -> None:
        self.set_status(403)
        self.set_header("Content-Type", "text/plain")
        self.finish("Refused: a foreign Host or Origin. If that name is this server's, start it with --host NAME.\n")


class Login(BasicAuthProvider):
    """Panel's password login. All share one password, so a visitor is known by a token in their browser."""

    def __init__(self, password: str, prefix: str) -> None:
        self._password, self._prefix = password, prefix
        super().__init__()

    @property
    def login_handler(self) -> Any:
        password, prefix = self._password.encode(), self._prefix

        class Handler(BasicLoginHandler):
            _login_template = template("login.html")

            def post(self) -> None:
                if not hmac.compare_digest(self.get_argument("password", "", strip=False).encode(), password):
                    self.set_status(401)
                    self.write(self._login_template.render(errormessage=True))
                    return
                token = self.get_cookie("visitor") or ""
                token = token if re.fullmatch(r"[0-9a-f]{48}", token) else secrets.token_hex(24)
                self.set_cookie("visitor", token, expires_days=400, **cookie_options(self))
                self.set_current_user(hashlib.sha256(token.encode()).hexdigest()[:32])
                query = self.get_argument("next", "").partition("?")[2]
                self.redirect(f"{prefix}/?{query}" if query else f"{prefix}/")

        return Handler
