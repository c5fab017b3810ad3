"""Who may connect: the check of Host and Origin, and logging in and out."""

import hashlib
import hmac
import ipaddress
import re
import secrets
import socket
from collections.abc import Collection
from typing import Any
from urllib.parse import urlsplit

from panel.auth import BasicAuthProvider, cookie_options
from panel.config import config
from tornado.httputil import HTTPServerRequest
from tornado.routing import Matcher
from tornado.web import RequestHandler

from ...problems import InputError
from ...runs import saved_problems
from ...runs.listing import list_runs, list_studies
from ...solvers.record import data_folder
from ..ui.markup import macros

#: The signed cookie that proves the login. Panel reads it as `pn.state.user`.
_LOGIN_COOKIE = "user"
#: The key of the visitor who logged in last, until the browser closes.
_SESSION_COOKIE = "session_visitor"
#: The key of the visitor whom the browser remembers. Earlier releases kept every visitor's key under this name.
_REMEMBERED_COOKIE = "visitor"
#: Browsers keep no cookie for longer.
_REMEMBERED_DAYS = 400
_KEY = re.compile(r"[0-9a-f]{48}")


def _host_name(netloc: str) -> str:
    try:
        return urlsplit(f"//{netloc}").hostname or ""
    except ValueError:
        return ""


class ForeignRequest(Matcher):
    """Matches requests that another web site made a visitor's browser send."""

    def __init__(self, hosted: bool, names: Collection[str], address: str) -> None:
        self._hosted = hosted
        self._given = {_host_name(name) for name in names}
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


def visitor_of(handler: RequestHandler) -> str | None:
    """Return the logged-in user as `pn.state.user` names them, or None. A site without a login has no users."""
    if not handler.settings.get("cookie_secret"):
        return None
    user = handler.get_signed_cookie(_LOGIN_COOKIE, max_age_days=config.oauth_expiry)
    return user.decode() if user else None


def _owner_of(key: str) -> str:
    """Return the name under which a visitor's work is stored. It is a hash, so a shared run does not reveal the key."""
    return hashlib.sha256(key.encode()).hexdigest()[:32]


def _has_work(owner: str) -> bool:
    """Tell whether any run, study or saved problem belongs to this owner."""
    return bool(saved_problems.names(owner)) or any(card.owner == owner for card in (*list_runs(), *list_studies()))


class _LoginPage(RequestHandler):
    """What the pages for logging in and out share."""

    def initialize(self, login: "Login") -> None:
        self._login = login

    def set_default_headers(self) -> None:
        # The Back button must not show a key to the next person.
        self.set_header("Cache-Control", "no-store")

    def _show(self, macro: str, **values: Any) -> None:
        self.write(macros("login.html")(macro, hosted=self._login.hosted, **values))

    def _key_in(self, cookie: str) -> str:
        """Return the key that a cookie holds, or "". A local site has one user, and so no keys."""
        key = self.get_cookie(cookie) or ""
        return key if self._login.hosted and _KEY.fullmatch(key) else ""

    def _last_key(self) -> str:
        """Return the key of whoever used this browser last without logging out, or ""."""
        return self._key_in(_SESSION_COOKIE) or self._key_in(_REMEMBERED_COOKIE)


class _LogIn(_LoginPage):
    def get(self) -> None:
        self._show_form()

    def post(self) -> None:
        password = self.get_argument("password", "", strip=False)
        if not hmac.compare_digest(password.encode(), self._login.password.encode()):
            self.set_status(401)
            self._show_form("That is not the password. Ask whoever started this server.")
            return
        try:
            key = self._chosen_key() if self._login.hosted else ""
        except InputError as error:
            self.set_status(400)
            self._show_form(str(error))
            return
        self._set_cookies(key)
        query = self.get_argument("next", "").partition("?")[2]
        self.redirect(f"{self._login.prefix}/?{query}" if query else f"{self._login.prefix}/")

    def _show_form(self, error: str = "") -> None:
        self._show(
            "log_in",
            error=error,
            last_key_known=bool(self._last_key()),
            last_is_remembered=self._last_key() == self._key_in(_REMEMBERED_COOKIE),
            one_is_remembered=bool(self._key_in(_REMEMBERED_COOKIE)),
            who=self.get_body_argument("who", ""),
            remember=bool(self.get_body_argument("remember", "")),
            gave_key=bool(self.get_body_argument("key", "")),
        )

    def _chosen_key(self) -> str:
        """Return the key that the form asks for: the last visitor's, a typed one, or a new one."""
        who = self.get_body_argument("who", "")
        if who == "same":
            if not self._last_key():
                raise InputError("This browser no longer knows you. Enter your key, or log in to an empty list.")
            return self._last_key()
        if key := "".join(self.get_body_argument("key", "").lower().split()):
            if not _KEY.fullmatch(key):
                raise InputError("That is not a key. A key has 48 characters, from 0 to 9 and a to f.")
            if not _has_work(_owner_of(key)):
                raise InputError("Nothing is kept under that key. Check it, or leave it out to get an empty list.")
            return key
        # The password is shared, so it does not show that this is the same person.
        if self._last_key() and who != "other":
            raise InputError("Say whether the runs from this browser are yours.")
        return secrets.token_hex(24)

    def _set_cookies(self, key: str) -> None:
        """Log the visitor in. Only the cookies of a remembered visitor outlast the browser."""
        options = cookie_options(self)
        remember = bool(self.get_body_argument("remember", ""))
        if key:
            remember = remember or key == self._key_in(_REMEMBERED_COOKIE)
            self.set_cookie(_SESSION_COOKIE, key, **options)
            if remember:
                self.set_cookie(_REMEMBERED_COOKIE, key, expires_days=_REMEMBERED_DAYS, **options)
        user = _owner_of(key) if key else "local"
        self.set_signed_cookie(_LOGIN_COOKIE, user, expires_days=config.oauth_expiry if remember else None, **options)


class _LogOut(_LoginPage):
    def get(self) -> None:
        if visitor_of(self):
            self._show("log_out", key=self._own_key())
        elif "done" in self.request.query_arguments:
            self._show("logged_out")
        else:
            self.redirect(f"{self._login.prefix}/login")

    def post(self) -> None:
        cookies = [_LOGIN_COOKIE]
        # The login may have expired while the question was on show.
        key = self._own_key() or self._key_in(_SESSION_COOKIE)
        if key:
            # Another person whom the browser remembers has not seen their key, and would lose their runs.
            cookies += [name for name in (_SESSION_COOKIE, _REMEMBERED_COOKIE) if self._key_in(name) == key]
        for name in cookies:
            self.clear_cookie(name, **cookie_options(self))
        self.redirect(f"{self._login.prefix}/logout?done=1", status=303)

    def _own_key(self) -> str:
        """Return the logged-in visitor's key, or ""."""
        keys = map(self._key_in, (_SESSION_COOKIE, _REMEMBERED_COOKIE))
        return next((key for key in keys if _owner_of(key) == visitor_of(self)), "")


class Login(BasicAuthProvider):
    """The password login. All share one password, so a visitor of a hosted site is known by a key in their browser."""

    def __init__(self, password: str, prefix: str, hosted: bool) -> None:
        self.password = password
        self.prefix = prefix
        self.hosted = hosted
        super().__init__()

    @property
    def cookie_secret(self) -> str:
        """The secret that signs logins. A new password ends the old logins, and a local one names no visitor."""
        scope = "" if self.hosted else "local\0"
        return hmac.new(data_folder.secret(), f"{scope}{self.password}".encode(), "sha256").hexdigest()

    @property
    def endpoints(self) -> list[Any]:
        return [("/login", _LogIn, {"login": self}), ("/logout", _LogOut, {"login": self})]
