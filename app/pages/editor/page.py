"""Type a problem, see it typeset and evaluated, and keep it."""

import tomllib
from collections import defaultdict
from typing import Any

import numpy as np
import panel_material_ui as pmui

from .... import assets
from ....problems import InputError, Problem, get_problem, list_problems
from ....problems.errors import FieldError, counted, unknown
from ....problems.layout import label
from ....problems.spec import problem_from_spec
from ....problems.specs.entries import SECTIONS, Spec
from ....problems.specs.mistakes import each_of
from ....problems.specs.spellings import Respelling
from ....problems.specs.toml_format import read_tables, write_spec
from ....runs import saved_problems
from ....solvers.engine.probe import probe
from ...ui.layouts import column, row, wrapping
from ...ui.markup import fragment, html, quantity
from ...ui.problem_view import problem_html
from ...ui.widgets import FIELD, Dialog, Notice, button, download, upload
from ..visit import Page, Visit
from .draft import TABLES, Draft, Typed, draft_of, place_of
from .form import FormTable

_MOST_ROWS = 150


def _test_evaluation(problem: Problem) -> str:
    """The values at the start point, or else at the middle of the box."""
    if problem.model.by_hand:
        words = fragment("text", "This is measured by hand. Save it to get the first designs to try.")
        return words + (fragment("warnings", problem.notices) if problem.notices else "")
    middle = np.nan_to_num((problem.lower + problem.upper) / 2, posinf=0, neginf=0)
    record, layout = probe(problem, problem.start[:1] if len(problem.start) else middle[None]), problem.layout
    point = ", ".join(
        f"{v.name} = {quantity(v, value)}" for v, value in list(zip(layout.variables, record.x[0], strict=True))[:8]
    )
    if record.failures:
        return fragment(
            "notice", f"At {point} the formulas give no value: {record.failures[0]}. Such points are skipped.", ""
        )
    m, excess = len(layout.objectives), record.excess(0)
    rows: list[list[Any]] = [
        [o.name, quantity(o, value)] for o, value in zip(layout.objectives, record.y[0, :m], strict=True)
    ]
    for condition, amount in list(zip(layout.conditions, excess, strict=True))[:20]:
        rows.append(
            [
                label(condition),
                {"text": f"broken by {quantity(condition, amount)}", "kind": "bad"} if amount else "holds",
            ]
        )
    warnings = fragment("warnings", problem.notices) if problem.notices else ""
    return warnings + fragment("table", "Test evaluation", [], rows, f"At {point}.")


class Editor:
    def __init__(self, visit: Visit) -> None:
        self._visit, self._notice, self._filling = visit, Notice(), False
        examples = tomllib.loads(assets.read("examples.toml"))
        self._examples = {spec["name"]: spec for spec in examples.values()}
        self._head: Spec = {}
        #: What the form last held without a mistake.
        self._spec: Spec = {}
        self.saved = False
        self._key, example = visit.query.get("problem", ""), visit.query.get("example", "")
        if example and example not in examples:
            raise InputError(unknown("example", example, examples))
        #: What the draft was begun from.
        self._source = self._key, example
        self._noisy = pmui.Checkbox(
            label="Noisy: the same design gives somewhat different values each time", size="small", margin=(0, 10)
        )
        self._noisy.param.watch(lambda event: self._check(), "value")
        self._name = pmui.TextInput(label="Name of the problem", **FIELD)
        self._name.param.watch(lambda event: self._check(), "value_input")
        self._tables = {table: FormTable(table, self._check) for table in TABLES}
        self._test, self._preview, self._mistake = html(), html(), Notice()
        options = [*self._examples, *list_problems()]
        source = pmui.AutocompleteInput(
            label="Start from an example or the library",
            options=options,
            case_sensitive=False,
            min_characters=0,
            search_strategy="includes",
            **FIELD,
        )
        source.param.watch(self._notice.guard(lambda: self._start_from(source.value)), "value")
        self._use = button("Save and solve", self._notice.guard(self._save), variant="contained", icon="check")
        self._file = download("Download TOML", "problem.toml", lambda: write_spec(self._spec))
        guide = Dialog("How to write formulas", html(assets.read("formula_help.html")))
        actions = wrapping(
            self._use,
            self._file,
            upload("Upload TOML", lambda name, data: self._upload(data), self._notice, accept=".toml"),
            button("Formula help", guide.open, icon="help_outline", variant="text"),
            guide.layout,
        )
        self._tables["measured"].layout.append(self._noisy)
        form = column(
            row(self._name, source),
            self._notice.pane,
            *(table.layout for table in self._tables.values()),
            styles={"flex": "3 1 700px"},
        )
        side = column(
            actions,
            self._mistake.pane,
            self._test,
            self._preview,
            styles={"flex": "2 1 340px", "position": "sticky", "top": "0"},
        )
        self.content = [], [wrapping(form, side, align="flex-start", margin=(8, 10), gap=16)]
        remembered = visit.memory.get("draft")
        if remembered and remembered[0] == self._source:
            self._fill(*remembered[1:])
        elif self._key:
            self._load(visit.problem(self._key).about.formulas)
        else:
            self._load(examples[example or next(iter(examples))])

    def _start_from(self, name: str | None) -> None:
        if name:
            spec = self._examples.get(name) or get_problem(name).about.formulas
            if not spec:
                raise InputError(f"{name} is written in code, not in formulas, so it cannot be edited here")
            self._load({"name": f"My {name}"} | spec)

    def _upload(self, data: bytes) -> None:
        reading = read_tables(data)
        try:
            problem_from_spec(reading.spec, unread=reading.mistakes)
        except InputError as error:
            # A mistake in a field is best mended in the form, but the form cannot hold a malformed entry.
            if not all(each.field for each in each_of(error)):
                raise reading.lines.located(error) from None
        self._load(Respelling(reading.spec).spec)

    def _load(self, spec: Spec) -> None:
        if "command" in spec:
            raise InputError("this problem runs an external program, so it is edited in its file and not here")
        draft = draft_of(spec)
        if sum(map(len, draft.values())) > _MOST_ROWS:
            raise InputError(f"the form holds {_MOST_ROWS} rows: open this file with paretoscope FILE instead")
        self._fill({key: value for key, value in spec.items() if key not in SECTIONS}, draft)

    def _fill(self, head: Spec, draft: Draft) -> None:
        self._head, self._filling, name = head, True, str(head.get("name", "My problem"))
        self._name.value, self._noisy.value = name, head.get("noisy") is True
        for table, rows in draft.items():
            self._tables[table].fill(rows)
        self._filling = False
        self._check()

    def _draft(self) -> Draft:
        return {name: [each.values() for each in table.rows] for name, table in self._tables.items()}

    def _check(self) -> None:
        if self._filling:
            return
        draft, errors = self._draft(), []
        head = {key: value for key, value in self._head.items() if key != "noisy"}
        head |= {"noisy": True} if self._noisy.value else {}
        self._visit.memory["draft"] = self._source, head | {"name": self._name.value_input}, draft
        typed = Typed(draft, head | {"name": str(self._name.value_input).strip() or "My problem"})
        self._use.label = "Save and plan experiments" if "measured" in typed.spec else "Save and solve"
        self._noisy.visible = bool(draft["measured"]) or self._noisy.value
        try:
            problem = problem_from_spec(typed.spec, unread=typed.unread)
            self._spec = problem.about.formulas
            self._test.object, self._preview.object = _test_evaluation(problem), str(problem_html(problem))
        except InputError as error:
            errors = each_of(error)
            self._test.object = self._preview.object = ""
        self._mark(errors, draft)
        self._use.disabled = self._file.disabled = bool(errors)

    def _mark(self, errors: list[FieldError], draft: Draft) -> None:
        by_row: dict[tuple[str, int], list[tuple[str, str]]] = defaultdict(list)
        messages = []
        for error in errors:
            if place := place_of(error, draft):
                at = "" if error.position is None else f"at character {error.position + 1}: "
                by_row[place.table, place.number].append((place.field, at + error.reason))
            else:
                messages.append(str(error))
        if by_row:
            messages.append(f"Mend the {counted(len(by_row), 'marked row')} to go on.")
        for name, table in self._tables.items():
            for number, each in enumerate(table.rows):
                each.mark(by_row.get((name, number), ()))
        self._mistake.show("\n".join(messages), "error")

    def _save(self) -> None:
        key = saved_problems.save(self._spec, self._visit.owner, self._key.removeprefix("own:"))
        self._visit.memory.pop("draft", None)
        self.saved = True
        self._visit.go(page="experiments" if "measured" in self._spec else "solve", problem=f"own:{key}")


def build(visit: Visit) -> Page:
    editor = Editor(visit)
    return Page(*editor.content, stale=lambda: editor.saved)
