"""Start the dashboard's process, and keep it small while it runs."""

import asyncio
import ctypes
import errno
import gc
import os
import secrets
import signal
import socket
import sys
import threading
import webbrowser
from importlib import import_module
from pathlib import Path
from typing import Any

from ...problems import InputError, limits, load_problem
from ...problems.loading import problem_in
from ...problems.text_files import read_bytes
from ...problems.user_modules import load_module
from ...runs.launcher import Launcher
from ...runs.run import Run
from ...runs.studies.runner import unfinished_studies
from ...solvers.record import data_folder
from ...solvers.record.atomic_files import is_run_file
from ...solvers.registry import register_from

_DEFAULT_PORT = 5006


def _take_files(site: Any, files: list[Path]) -> None:
    """Offer the problems, solvers, runs and tables that the user has named. The first one is opened."""
    for file in [path.absolute() for path in reversed(files)]:
        key = f"file:{file.name}"
        suffix = file.suffix.lower()
        if key in site.problems:
            key += f"-{len(site.problems)}"
        if suffix == ".py":
            module = load_module(file)
            if solvers := register_from(module, file):
                site.opening |= {"solver": solvers[-1]}
            if hasattr(module, "problem") or not solvers:
                site.problems[key] = problem_in(module, file)
        elif suffix == ".toml":
            site.problems[key] = load_problem(file)
        elif is_run_file(file):
            run = Run(file)
            page = "experiments" if run.by_hand else "solve" if run.active else "decide"
            site.opening = {"page": page, "run": data_folder.link(file)}
        else:
            read_bytes(file, limits.UPLOAD_BYTES)
            site.tables[file.name] = file
            site.opening = {"page": "decide", "table": file.name}
        if key in site.problems and site.problems[key].model.by_hand:
            site.opening = {"page": "experiments", "problem": key}
        elif key in site.problems:
            site.opening = {"problem": key, "solver": site.opening.get("solver", "auto")}
        site.launcher.named.append(str(file))


def _listen(site: Any, port: int | None, **options: Any) -> Any:
    from panel.io.server import get_server

    from .attachment_route import AttachmentRoute
    from .navigation import PageScript, Shell, Thumbnails
    from .save_route import Entries, Inbox

    routes = [("/page.js", PageScript), ("/thumbnails.png", Thumbnails), ("/entries", Entries, {"inbox": Inbox(site)})]
    routes.append(("/attachment", AttachmentRoute, {"needs_login": site.login}))
    options |= {"title": "Paretoscope", "extra_patterns": routes}
    for attempt in (_DEFAULT_PORT, 0) if port is None else (port,):
        try:
            return get_server({"/": lambda: Shell(site).frame}, port=attempt, **options)
        except OSError as error:
            # Windows reports a port that it has reserved as forbidden, not as busy.
            if error.errno != errno.EADDRINUSE and (port is not None or attempt == 0):
                raise InputError(f"cannot listen on {options['address']}, port {attempt}: {error.strerror}") from None
    raise InputError(f"port {port} is busy: choose another, or leave out --port to get a free one")


def _restart_with_the_system_allocator() -> None:
    """Restart with malloc, since Python's allocator keeps a megabyte for as long as one small object in it lives."""
    if sys.platform == "linux" and os.environ.pop("PYTHONMALLOC", None) is None:
        os.execve(sys.executable, sys.orig_argv, os.environ | {"PYTHONMALLOC": "malloc"})


def _release_memory() -> None:
    gc.collect()
    # The C library of Linux keeps what was freed unless it is asked.
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def _release_memory_of_closed_pages(server: Any) -> None:
    """Give memory back to the system whenever half of the pages have gone."""
    most = 0

    def look() -> None:
        nonlocal most
        pages = len(server.get_sessions())
        if most and pages <= most / 2:
            most = 0
            # Panel lets go of a page a few seconds after Bokeh does.
            server.io_loop.call_later(7, _release_memory)
        most = max(most, pages)
        server.io_loop.call_later(2, look)

    look()


def _stop_on_signal(loop: asyncio.AbstractEventLoop) -> None:
    """The first Ctrl-C ends the server in order, and a second ends it at once."""
    endings = (signal.SIGINT, signal.SIGTERM)

    def stop(*_: Any) -> None:
        for ending in endings:
            signal.signal(ending, signal.SIG_DFL)
        loop.call_soon_threadsafe(loop.stop)

    for ending in endings:
        signal.signal(ending, stop)


def serve(
    files: list[Path],
    port: int | None,
    browser: bool,
    address: str | None,
    password: str | None,
    hosts: list[str],
    prefix: str,
    scheduler: str | None,
) -> None:
    if address or hosts:
        _restart_with_the_system_allocator()
    # First of all, so that a worker warms up while the page's libraries load.
    launcher = Launcher([], scheduler)
    # Importing makes millions of objects and no garbage, so collecting meanwhile is wasted time.
    gc.disable()
    try:
        import panel as pn
        from tornado.routing import Rule

        from ..pages.visit import Site
        from ..ui.threads import keep_pages_on
        from . import panel_patch, quiet_log, speedups, warm_up
        from .login_and_hosts import ForeignRequest, Login, Refusal
        from .page_queue import Turnstile

        site = Site(launcher, hosted=bool(address or hosts))
        prefix = f"/{prefix.strip('/')}".rstrip("/")
        _take_files(site, files)
        # A model's file may have chosen a back end with windows.
        if matplotlib := sys.modules.get("matplotlib"):
            matplotlib.use("agg")
        speedups.apply()
        panel_patch.apply()
        quiet_log.apply()
        pn.extension(notifications=False, disconnect_notification="", respect_explicit_sizing=True)
        pn.config.js_files = {"page": f"{prefix}/page.js"}
        options: dict[str, Any] = {}
        if site.hosted and not password:
            password = secrets.token_urlsafe(9)
            print(f"Password: {password}", file=sys.stderr)
        if password and not site.hosted:
            print("Whoever logs in sees all your runs. To give each visitor their own, add --address.", file=sys.stderr)
        if password:
            site.login = True
            login = Login(password, prefix, site.hosted)
            options = {"auth_provider": login, "cookie_secret": login.cookie_secret, "use_xheaders": bool(hosts)}
        server = _listen(
            site,
            port,
            address=address or "127.0.0.1",
            prefix=prefix,
            location=False,
            # Our own check of the origin, which is stricter, comes first.
            websocket_origin=["*"],
            session_token_expiration=3600,
            check_unused_sessions_milliseconds=5000,
            unused_session_lifetime_milliseconds=20_000,
            **options,
        )
        keep_pages_on(server.io_loop.asyncio_loop)
        _stop_on_signal(server.io_loop.asyncio_loop)
        server._tornado.add_handlers(".*", [Rule(ForeignRequest(site.hosted, hosts, address or ""), Refusal)])
        if site.hosted:
            server._tornado.applications["/"].application.add(Turnstile())
        for folder in unfinished_studies():
            launcher.submit(folder)
        name = socket.gethostname() if address in ("0.0.0.0", "::") else address or "127.0.0.1"
        url = f"http://{f'[{name}]' if ':' in name else name}:{server.port}{prefix}/"
        print(f"Paretoscope is at {url} (Ctrl-C ends it)", file=sys.stderr, flush=True)
        if browser:
            threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()
        # Building a page makes very many objects, and by default the collector would scan all libraries for each.
        import_module("..pages.solve.page", __package__)
        if site.hosted:
            warm_up.at_once()
        gc.freeze()
        gc.set_threshold(50_000, 10, 10)
        gc.enable()
        server.start()
        _release_memory_of_closed_pages(server)
        server.io_loop.start()
    finally:
        launcher.close()
