"""What the server offers to all its visitors, what one of them has, and one page that they have open."""

import hmac
import shutil
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlencode
from weakref import WeakValueDictionary

from ...problems import InputError, Problem, get_problem, load_problem
from ...problems.loading import problem_from_spec
from ...runs import saved_problems
from ...runs.background_checks import BackgroundChecks
from ...runs.launcher import Launcher
from ...runs.listing import RunSummary, StudyCard, list_runs, list_studies
from ...runs.run import Run
from ...runs.studies.plan import Study
from ...runs.studies.runner import is_running
from ...solvers.record import data_folder
from ...solvers.record.atomic_files import SUFFIX, save_new
from ...solvers.resume_checks import rebuild
from ..ui.periodic_updates import Ticks
from .saved_entries import SavedEntry, Store

Query = dict[str, str]
#: In the address of experiments, the keys of the limits to aim at begin with this.
AIM = "aim."
#: In the editor's address, this follows the id of experiments to mean their problem file as it is now.
FROM_FILE = "/file"


@dataclass
class Site:
    launcher: Launcher
    hosted: bool = False
    #: Whether visitors must log in, which a local site with a password asks too.
    login: bool = False
    #: The problems and the tables that were named on the command line.
    problems: dict[str, Problem] = field(default_factory=dict)
    tables: dict[str, Path] = field(default_factory=dict)
    #: What an address without a query opens.
    opening: dict[str, str] = field(default_factory=dict)
    #: By visitor: what outlasts a tab, such as the theme.
    memory: dict[str, dict[str, Any]] = field(default_factory=dict)
    checks: BackgroundChecks = field(default_factory=BackgroundChecks)
    #: By target, the stores of open pages, which spare an entry the reading of its file.
    stores: WeakValueDictionary[str, Store] = field(default_factory=WeakValueDictionary)


def address(**query: Any) -> str:
    return "?" + urlencode({key: value for key, value in query.items() if value not in (None, "")}, safe=":,")


def query_number(query: Query, key: str, kind: Callable[[str], Any]) -> Any:
    try:
        return kind(query[key]) if key in query else None
    except ValueError:
        raise InputError(f"{key} must be a number, not '{query[key][:40]}'") from None


class Page(NamedTuple):
    """What a page's `build` returns. It is built again for another address, unless it can `follow` that itself."""

    sidebar: list[Any]
    main: list[Any]
    follow: Callable[[], None] | None = None
    #: Whether what it shows has changed so much since that it must be built again.
    stale: Callable[[], bool] = lambda: False
    #: Called each time that it comes into view.
    wake: Callable[[], None] = lambda: None
    #: Called while it is in view, when entries of this tab have been saved. It must show the files as they are now.
    saved: Callable[[list[SavedEntry]], None] = lambda entries: None


class Visitor:
    """A person, and what is theirs. `owner` tells a hosted site's visitors apart, and is empty on a local site."""

    def __init__(self, site: Site, owner: str) -> None:
        self.site = site
        self.launcher = site.launcher
        self.owner = owner

    @cached_property
    def key(self) -> str:
        """Tells this visitor's entries from those that their browser keeps for another visitor or installation."""
        return hmac.new(data_folder.secret(), f"entries of {self.owner}".encode(), "sha256").hexdigest()[:16]

    def owns(self, owner: str) -> bool:
        return not self.site.hosted or owner == self.owner

    def require_own(self, thing: Run | Study) -> None:
        if not self.owns(thing.owner):
            kind = "run" if isinstance(thing, Run) else "study"
            raise InputError(f"this {kind} was shared with you, and only its owner can change it")

    def stop(self, run: Run) -> None:
        """Stop a run of the visitor's, whether it is going or waits in the queue."""
        self.require_own(run)
        self.launcher.enforce_stop(run.path)
        run.steer(stop=True)

    def is_going(self, study_folder: Path) -> bool:
        return self.launcher.has(study_folder) or is_running(study_folder)

    def runs(self) -> list[RunSummary]:
        return [card for card in list_runs() if self.owns(card.owner)]

    def studies(self) -> list[StudyCard]:
        return [card for card in list_studies() if self.owns(card.owner)]

    def open_run(self, run_id: str) -> Run:
        return Run(data_folder.path_of(run_id), run_id)

    def import_run(self, data: bytes, path: Path | None = None) -> str:
        """Keep a run file as the visitor's own, and return its id."""
        arrived = data_folder.folder("incoming") / data_folder.new_id() / f"the upload{SUFFIX}"
        path = path or data_folder.new_run_path()
        try:
            save_new(arrived, data)
            save_new(path, Run(arrived).to_bytes(self.owner))
        finally:
            shutil.rmtree(arrived.parent, ignore_errors=True)
        return path.stem

    def own_problems(self) -> dict[str, str]:
        """The name of each problem that is not from the library, by its key."""
        saved = {f"own:{key}": name for key, name in saved_problems.names(self.owner).items()}
        return {key: problem.name for key, problem in self.site.problems.items()} | saved

    def problem(self, key: str, *, fresh: bool = False, **sizes: Any) -> Problem:
        """The problem with this key. With `fresh`, a file is read again, since its author may have edited it."""
        kind, _, name = key.partition(":")
        if key in self.site.problems:
            if fresh and (origin := self.site.problems[key].origin) and origin.file:
                self.site.problems[key] = load_problem(origin.file)
            return self.site.problems[key]
        if kind == "file":
            raise InputError(f"the problem is in {name[:80]}, which was not named on the command line")
        if kind == "own":
            return problem_from_spec(saved_problems.load(name))
        if kind == "run":
            return self._problem_in(self.open_run(name))
        return get_problem(key, **sizes)

    def _problem_in(self, run: Run) -> Problem:
        try:
            is_formulas = run.origin and run.origin.self_contained
            return rebuild(run.origin, () if is_formulas else self.launcher.named)
        except InputError as error:
            raise InputError(f"this run's problem cannot be solved here: {error}") from None

    def problem_of(self, run: Run) -> Problem:
        """A run's problem. One that is Python code is taken as it was last loaded, since loading it may take long."""
        file = run.origin and run.origin.file
        loaded = [each for each in self.site.problems.values() if each.origin and each.origin.file == file]
        return loaded[0] if loaded and file and file.endswith(".py") else rebuild(run.origin, self.launcher.named)

    def problem_key(self, run: Run, run_id: str) -> str:
        """The key of a run's problem: the one that it was set up with if that is unchanged, or else the run's own."""
        origin = run.origin
        if origin and origin.library:
            return origin.library
        for key, problem in self.site.problems.items():
            if origin and problem.origin and origin.file == problem.origin.file:
                return key
        saved = origin and origin.spec and saved_problems.key_of(origin.spec, self.owner)
        return f"own:{saved}" if saved else f"run:{run_id}"


class Visit(Visitor):
    """One page in one tab."""

    def __init__(
        self,
        visitor: Visitor,
        query: Query,
        on_address: Callable[["Visit"], None],
        on_leave: Callable[["Visit", str], None],
    ) -> None:
        super().__init__(visitor.site, visitor.owner)
        self.query = query
        self.memory = self.site.memory.setdefault(self.owner, {})
        self.ticks = Ticks()
        #: The pages whose links in the navigation open the run of this one.
        self.carries_run_to: tuple[str, ...] = ("explain", "decide")
        self._on_address = on_address
        self._on_leave = on_leave

    def target(self, kind: str, name: str, store: Store | None = None) -> str:
        """Where this page's entries go. They use its `store` for as long as the page holds on to that."""
        target = f"{self.key}/{kind}/{name}"
        if store:
            self.site.stores[target] = store
        return target

    def remember(self, **query: Any) -> None:
        """Put the page's state in the address bar, so that a reload or a link finds it again."""
        self.query = {key: str(value) for key, value in query.items() if value not in (None, "")}
        self._on_address(self)

    def go(self, **query: Any) -> None:
        """Go to another address, unless the person has left this page meanwhile."""
        self._on_leave(self, address(**query))
