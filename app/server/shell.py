"""The frame around every page: which page an address means, the navigation, and the theme."""

import base64
from importlib import import_module
from typing import Any

import panel as pn
import panel_material_ui as pmui
from panel.util.parameters import edit_readonly
from tornado.web import RequestHandler

from ... import assets
from ...problems import InputError
from ...problems.errors import unknown
from ..pages.visit import Site, Visit, address
from ..ui.markup import fragment, html

#: Each page's module, imported when first visited, and its place in the navigation.
PAGES = {
    "solve": ("..pages.solve.page", "Solve"),
    "editor": ("..pages.editor.page", "Solve"),
    "decide": ("..pages.decide.page", "Decide"),
    "compare": ("..pages.compare.page", "Compare"),
    "learn": ("..pages.learn.page", "Learn"),
    "runs": ("..pages.runs", "Runs"),
}
_LOGO = "data:image/svg+xml;base64," + base64.b64encode(assets.read("logo.svg").encode()).decode()
_THEME = {
    mode: {
        "palette": {"primary": {"main": accent, "contrastText": on_accent}},
        "typography": {"fontSize": 13, "button": {"textTransform": "none"}},
        "components": {"MuiButton": {"defaultProps": {"disableElevation": True}}},
    }
    for mode, accent, on_accent in (("light", "#126ba8", "#fff"), ("dark", "#62b3ee", "#08121a"))
}
_FRAME = {
    "& .MuiAppBar-root": {"background": "#0b4f7c", "color": "#fff", "boxShadow": "none"},
    "& .MuiAppBar-root .MuiLinearProgress-root": {"visibility": "hidden"},
}


class Script(RequestHandler):
    """What must run in the browser before the page is built."""

    def get(self) -> None:
        self.set_header("Content-Type", "text/javascript")
        self.write("".join(map(assets.read, ("speedups.js", "connection.js", "keys.js"))))


def build(site: Site) -> pmui.Page:
    """The page for the session that is being created."""
    query = {key: values[0].decode(errors="replace") for key, values in pn.state.session_args.items()}
    visit = Visit(site, str(pn.state.user) if site.hosted else "", query or dict(site.opening))
    name, complaint = visit.query.get("page", "solve"), ""
    try:
        if name not in PAGES:
            raise InputError(unknown("page", name, PAGES))
        sidebar, main = _content(name, visit)
    except InputError as error:
        name, visit.query = name if name in PAGES else "solve", {}
        complaint = f"This link cannot be followed: {error}. The defaults are shown instead."
        sidebar, main = _content(name, visit)
    navigation = html(sizing_mode="fixed", width=450, height=42, align="center")

    def show_links() -> None:
        run = visit.query.get("run")
        links = [
            (key.title(), address(page=key, run=run if key in ("solve", "decide") else None))
            for key in PAGES
            if key != "editor"
        ]
        navigation.object = fragment("navigation", links, PAGES[name][1])

    visit.on_address = show_links
    show_links()
    page = pmui.Page(
        title="Paretoscope",
        logo=_LOGO,
        favicon=_LOGO,
        header=[navigation, visit.address_bar.layout],
        sidebar=sidebar,
        main=[html(fragment("notice", complaint, "error")), *main] if complaint else main,
        sidebar_width=270 if name == "learn" else 330,
        sidebar_resizable=False,
        busy_indicator=None,
        theme_config=_THEME,
        dark_theme=visit.memory.get("dark", query.get("theme") == "dark"),
        sx=_FRAME,
    )
    # The page follows Panel's busy flag, which every tick of every session sets, and each change of
    # it makes Panel walk all of the page's models. Assigning a value cuts that link.
    with edit_readonly(page):
        page.busy = False
    page.param.watch(lambda event: visit.memory.update(dark=event.new), "dark_theme")
    if document := pn.state.curdoc:
        document.config.update(reconnect_session=False, notify_connection_status=False)
    return page


def _content(name: str, visit: Visit) -> tuple[list[Any], list[Any]]:
    """A page's sidebar and main part. A page raises `InputError` for an address that it cannot follow."""
    return import_module(PAGES[name][0], __package__).build(visit)
