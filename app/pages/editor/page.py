"""Type a problem, see it typeset and evaluated, and keep it."""

from typing import Any

from .... import assets
from ....problems import InputError, list_problems
from ....problems.loading import problem_from_spec
from ....problems.specs.entries import Spec
from ....problems.specs.toml_format import write_spec
from ....runs import saved_problems
from ...ui.html_forms import Download, Interactive
from ...ui.markup import macros
from ..uploads import Upload, drop_upload, keep_upload
from ..visit import Page, Visit, address
from .campaign_problem import CampaignProblem
from .draft import BOUNDED_KINDS, KINDS
from .preview import preview_of
from .store import ENTRIES, EXAMPLES, DraftStore, begun_from, drafts_of

_LOOK_MILLISECONDS = 1000
_SOURCES = ("problem", "upload", "example", "campaign")
part = macros("editor.html")


def _link(source: str) -> str:
    kind, _, key = source.partition("=")
    return address(page="editor", **{kind: key})


class Editor:
    def __init__(self, visit: Visit) -> None:
        self._visit = visit
        given = [f"{kind}={visit.query[kind]}" for kind in _SOURCES if kind in visit.query]
        self._source = given[0] if given else f"example={next(iter(EXAMPLES))}"
        self._store = DraftStore(visit, self._source)
        key = self._source.removeprefix("campaign=")
        #: The experiments whose problem is being changed, if there are any.
        self._campaign = CampaignProblem(visit, key) if key != self._source else None
        #: Whether the page has been left for good, by saving.
        self.is_done = False
        self._is_asking = False
        actions = {
            "save": lambda *_: self._save(self._saved_key()),
            "copy": lambda *_: self._save(""),
            "apply": self._apply,
            "download": lambda *_: Download("problem.toml", write_spec(self._spec())),
            "upload": self._upload,
            "start": self._start_from,
            "ask": self._ask_about_discarding,
            "discard": self._discard,
        }
        target = visit.target("draft", self._source, self._store)
        self.pane = Interactive(actions, entries=ENTRIES, target=target, margin=(8, 16))
        self._show()
        visit.ticks.every(_LOOK_MILLISECONDS, self._follow)

    def _saved_key(self) -> str:
        """The key of the visitor's own saved problem that is being edited, if one is."""
        key = self._source.removeprefix("problem=own:")
        return key if key in saved_problems.names(self._visit.owner) else ""

    def _show(self) -> None:
        self._editing = self._store.read()
        self._kept = self._store.kept()
        self._preview = preview_of(self._editing)
        problem = self._preview.problem
        change = self._campaign.preview(problem) if self._campaign and problem else None
        others = [(each.name, _link(each.source)) for each in drafts_of(self._visit) if each.source != self._source]
        self.pane.html = part(
            "editor",
            self._editing,
            self._preview,
            replaces=bool(self._saved_key()),
            changed=self._kept is not None,
            asking=self._is_asking,
            others=others,
            examples={key: spec["name"] for key, spec in EXAMPLES.items()},
            library=list_problems(),
            kinds=KINDS,
            bounded=BOUNDED_KINDS,
            change=change,
            back=self._campaign and address(page="experiments", run=self._campaign.run_id),
            help=assets.read("formula_help.html"),
        )

    def show(self, *_: Any) -> None:
        self.pane.mistake = ""
        with self.pane.catching():
            self._show()

    def _follow(self) -> None:
        """Another tab may have the same draft."""
        if not self.is_done and self._store.kept() != self._kept:
            self.show()

    def _spec(self) -> Spec:
        """The problem that the form shows."""
        if self._store.read() != self._editing:
            self._show()
            raise InputError("this has just been changed in another tab. Look at it as it is now, then try again")
        if self._preview.problem is None:
            raise InputError("this problem still has a mistake")
        return self._preview.problem.about.formulas

    def _save(self, key: str) -> None:
        """In place of the saved problem with this key, or else as a new one."""
        if self.is_done:
            return
        spec, owner = self._spec(), self._visit.owner
        if not key:
            spec = spec | {"name": saved_problems.unused_name(spec["name"], owner)}
        key = saved_problems.save(spec, owner, key)
        self._store.discard()
        self.is_done = True
        if self._preview.by_hand:
            self._visit.go(page="experiments", problem=f"own:{key}")
        else:
            self._visit.go(page="solve", problem=f"own:{key}", keep="set-up")

    def _apply(self, *_: Any) -> None:
        if self._campaign and not self.is_done:
            self._campaign.apply(problem_from_spec(self._spec()), self._editing.so_far)
            self._store.discard()
            self.is_done = True
            self._visit.go(page="experiments", run=self._campaign.run_id)

    def _start_from(self, _: str, example: str) -> None:
        begun_from(self._visit, f"example={example}")
        self._visit.go(page="editor", example=example)

    def _upload(self, name: str, content: bytes) -> None:
        upload_id = keep_upload(Upload(name, content))
        try:
            begun_from(self._visit, f"upload={upload_id}")
        except InputError:
            drop_upload(upload_id)
            raise
        self._visit.go(page="editor", upload=upload_id)

    def _ask_about_discarding(self, key: str, _: Any) -> None:
        self._is_asking = bool(key)
        self._show()

    def _discard(self, *_: Any) -> None:
        self._store.discard()
        self._is_asking = False
        try:
            self._show()
        except InputError:
            # What it was begun from is gone too.
            self.is_done = True
            self._visit.go(page="editor")


def build(visit: Visit) -> Page:
    editor = Editor(visit)
    return Page([], [editor.pane], stale=lambda: editor.is_done, wake=editor.show, saved=editor.show)
