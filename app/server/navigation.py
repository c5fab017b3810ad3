"""The frame around the pages, which all live in one document: the routing, the links, the theme and its files."""

import base64
from importlib import import_module
from importlib.resources import files
from typing import Any, NamedTuple
from urllib.parse import parse_qsl

import panel as pn
import panel_material_ui as pmui
from panel.util.parameters import edit_readonly
from panel_material_ui.theme import MATERIAL_THEME
from tornado.web import RequestHandler

from ... import assets
from ...problems import InputError
from ...problems.errors import unknown
from ...problems.stored_json import checked
from ..pages.saved_entries import SavedEntry
from ..pages.visit import Page, Query, Site, Visit, Visitor, address
from ..ui.html_forms import Interactive
from ..ui.layouts import PHONE, column, concealed
from ..ui.markup import fragment
from ..ui.router import Router
from ..ui.widgets import Notice
from . import warm_up

#: Each page's module, imported when first visited, and its place in the navigation.
PAGES = {
    "solve": ("solve.page", "Solve"),
    "problems": ("gallery.page", "Solve"),
    "editor": ("editor.page", "Solve"),
    "experiments": ("experiments.page", "Experiments"),
    "explain": ("explain.page", "Explain"),
    "decide": ("decide.page", "Decide"),
    "compare": ("compare.page", "Compare"),
    "learn": ("learn.page", "Learn"),
    "runs": ("runs.page", "Runs"),
}
_LINKS = [name for name, (_, title) in PAGES.items() if title == name.title()]
_LOGO = "data:image/svg+xml;base64," + base64.b64encode(assets.read("logo.svg").encode()).decode()
_THEME = {
    mode: {
        "palette": {"primary": {"main": accent, "contrastText": on_accent}},
        "typography": {"fontSize": 13, "button": {"textTransform": "none"}},
        "components": {"MuiButton": {"defaultProps": {"disableElevation": True}}},
    }
    for mode, accent, on_accent in (("light", "#126ba8", "#fff"), ("dark", "#62b3ee", "#08121a"))
}
# The sizes that the browser gives to a new plot. HoloViews sends the server's again with the data, so they must agree.
MATERIAL_THEME["attrs"]["Axis"] |= {"axis_label_text_font_size": "1em", "major_label_text_font_size": "0.925em"}
_FRAME = {
    "& .MuiAppBar-root": {"background": "#0b4f7c", "color": "#fff", "boxShadow": "none"},
    "& .MuiAppBar-root .MuiLinearProgress-root": {"visibility": "hidden"},
    # A sliding sidebar would make the plots lay themselves out at each of its steps.
    "& .main, & .sidebar": {"transition": "none !important"},
    "& .main": {"boxSizing": "border-box", "paddingBottom": "var(--banner, 0px)"},
    # On a phone the sidebar is the top of the page, and scrolls with it.
    f"@media (max-width: {PHONE}px)": {
        "display": "block",
        "height": "100dvh",
        "overflow": "hidden auto",
        "& .MuiToolbar-root": {"minHeight": 56, "padding": "0 4px", "margin": 0},
        "& .header .MuiToolbar-root > :has(.logo), & [aria-label$=' drawer']": {"display": "none"},
        "& > nav, & .MuiDrawer-root, & .sidebar": {
            "width": "100% !important",
            "height": "auto !important",
            "border": 0,
        },
        "& .sidebar": {"transform": "none !important", "visibility": "visible !important", "overflow": "visible"},
        "& .main": {"width": "100%", "margin": 0, "overflow": "visible"},
        "& .main .MuiToolbar-root": {"display": "none"},
        "& .main-scroll": {"overflow": "visible"},
    },
}
_WITHOUT_SIDEBAR = _FRAME | {"& [aria-label$=' drawer']": {"visibility": "hidden"}}
_WITHOUT_NAVIGATION = {"& .MuiAppBar-root, & .MuiToolbar-root": {"display": "none !important"}}
#: In an address, this hides the navigation for as long as the tab lives.
_EMBED = "embed"


class _Built(NamedTuple):
    visit: Visit
    page: Page


class Shell:
    """A page is built when it is first opened, and is then only hidden and shown."""

    def __init__(self, site: Site) -> None:
        query = {key: values[0].decode(errors="replace") for key, values in pn.state.session_args.items()}
        self._visitor = Visitor(site, str(pn.state.user) if site.hosted else "")
        self._built: dict[str, _Built] = {}
        self._name = ""
        self._is_embedded = query.pop(_EMBED, "no") not in ("no", "0", "false")
        self._sidebars, self._mains = (
            {name: column(margin=0, styles=concealed(True), tags=["page"]) for name in PAGES} for _ in range(2)
        )
        self._router = Router(self._visitor.key, self._follow, self._show_saved)
        self._complaint = Notice()
        self._navigation = Interactive(align="center", margin=0, styles={"min-width": "0"})
        memory = site.memory.setdefault(self._visitor.owner, {})
        self.frame = pmui.Page(
            title="Paretoscope",
            logo=_LOGO,
            favicon=_LOGO,
            header=[self._navigation, self._router],
            sidebar=list(self._sidebars.values()),
            main=[self._complaint.pane, *self._mains.values()],
            sidebar_width=330,
            sidebar_variant="persistent",
            sidebar_resizable=False,
            busy_indicator=None,
            theme_config=_THEME,
            dark_theme=memory.get("dark", query.get("theme") == "dark"),
        )
        # The page follows Panel's busy flag, which every tick of every session sets, and each change of
        # it makes Panel walk all of the page's models. Assigning a value cuts that link.
        with edit_readonly(self.frame):
            self.frame.busy = False
        self.frame.param.watch(lambda event: memory.update(dark=event.new), "dark_theme")
        if document := pn.state.curdoc:
            document.config.update(reconnect_session=False, notify_connection_status=False)
        self._open(query)

    def _follow(self, search: str) -> None:
        self._open({key: value for key, value in parse_qsl(search.removeprefix("?")) if key != _EMBED})
        self._display(self._built[self._name].visit)

    def _display(self, visit: Visit) -> None:
        self._router.display(address(**visit.query | {_EMBED: "1" * self._is_embedded}))

    def _show_saved(self, entries: list[dict[str, Any]]) -> None:
        self._built[self._name].page.saved(checked(entries, list[SavedEntry]))

    def _open(self, query: Query) -> None:
        query = query or dict(self._visitor.site.opening)
        name = query.get("page", "solve")
        self._complaint.show()
        try:
            if name not in PAGES:
                raise InputError(unknown("page", name, PAGES))
            self._prepare(name, {"page": name} | query)
        except InputError as error:
            name = name if name in PAGES else "solve"
            self._complaint.show(f"This link cannot be followed: {error}. The defaults are shown instead.", "error")
            self._prepare(name, {"page": name}, afresh=True)
        self._show(name)

    def _prepare(self, name: str, query: Query, afresh: bool = False) -> None:
        """Bring a page to this address. It raises `InputError` for one that it cannot follow."""
        if (built := self._built.get(name)) and not afresh and not built.page.stale():
            if query == built.visit.query:
                return
            if built.page.follow:
                built.visit.query = query
                return built.page.follow()
        visit = Visit(self._visitor, query, self._addressed, self._leave)
        try:
            page = import_module(f"..pages.{PAGES[name][0]}", __package__).build(visit)
        except InputError:
            visit.ticks.end()
            raise
        if built:
            built.visit.ticks.end()
        self._built[name] = _Built(visit, page)
        self._sidebars[name].objects = page.sidebar
        self._mains[name].objects = page.main

    def _show(self, name: str) -> None:
        before = self._built.get(self._name)
        self._name = name
        for each, built in self._built.items():
            built.visit.ticks.resting = each != name
            self._sidebars[each].styles = self._mains[each].styles = concealed(each != name)
        page = self._built[name].page
        if before is None or before.page is not page:
            looks = (_FRAME if page.sidebar else _WITHOUT_SIDEBAR) | (_WITHOUT_NAVIGATION if self._is_embedded else {})
            self.frame.param.update(sidebar_open=bool(page.sidebar), sx=looks)
        page.wake()
        self._show_links()

    def _is_on_show(self, visit: Visit) -> bool:
        return self._name in self._built and self._built[self._name].visit is visit

    def _leave(self, visit: Visit, to: str) -> None:
        if self._is_on_show(visit):
            self._router.open(to)

    def _addressed(self, visit: Visit) -> None:
        if self._is_on_show(visit):
            self._display(visit)
            self._show_links()
            if visit.query.get("run"):
                warm_up.in_spare_time(visit.ticks)

    def _show_links(self) -> None:
        """A link leads back to a page as it was left. The run on show goes along between Solve, Explain and Decide."""
        visit = self._built[self._name].visit
        run = visit.query.get("run")
        links = []
        for name in _LINKS:
            query: dict[str, Any] = self._built[name].visit.query if name in self._built else {"page": name}
            if name in visit.carries_run_to and run and query.get("run") != run:
                query = {"page": name, "run": run}
            links.append((name.title(), address(**query)))
        place = PAGES["experiments" if "campaign" in visit.query else self._name][1]
        self._navigation.html = fragment("navigation", links, place, self._visitor.site.login)


class PageScript(RequestHandler):
    """What must run in the browser before the page is built."""

    def get(self) -> None:
        self.set_header("Content-Type", "text/javascript")
        self.set_header("Cache-Control", "no-cache")
        self.write("".join(map(assets.read, ("patches.js", "entries.js", "connection.js", "banner.js", "keys.js"))))


class Thumbnails(RequestHandler):
    """The pictures of all problem cards, as one file."""

    def get(self) -> None:
        self.set_header("Content-Type", "image/png")
        self.write(files(assets).joinpath("thumbnails.png").read_bytes())
