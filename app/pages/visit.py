"""What the server offers to all its visitors, and one visitor's open page."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlencode

from ...problems import InputError, Problem, get_problem, load_problem
from ...problems.spec import problem_from_spec
from ...runs import saved_problems
from ...runs.launcher import Launcher
from ...runs.run import Card, Run, list_runs
from ...solvers.record import home
from ..ui.ticks import Ticks

Query = dict[str, str]


@dataclass
class Site:
    launcher: Launcher
    hosted: bool = False
    #: Whether people must log in: always on a hosted site, and on a local one that was given a password.
    login: bool = False
    #: The problems and the tables that were named on the command line.
    problems: dict[str, Problem] = field(default_factory=dict)
    tables: dict[str, Path] = field(default_factory=dict)
    #: What an address without a query opens.
    opening: dict[str, str] = field(default_factory=dict)
    #: By visitor: what outlasts a tab, such as the theme and the editor's draft.
    memory: dict[str, dict[str, Any]] = field(default_factory=dict)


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


class Visit:
    """One page in one tab. `owner` is the visitor of a hosted site, and is empty for the one user of a local one."""

    def __init__(
        self, site: Site, owner: str, query: Query, on_address: Callable[["Visit"], None], leave: Callable[[str], None]
    ) -> None:
        self.site, self.owner, self.query = site, owner, query
        self.memory, self.ticks = site.memory.setdefault(owner, {}), Ticks()
        self._on_address, self._leave = on_address, leave

    def owns(self, owner: str) -> bool:
        return not self.site.hosted or owner == self.owner

    def require_own(self, run: Run) -> None:
        if not self.owns(run.owner):
            raise InputError("this run was shared with you, and only its owner can change it")

    def runs(self) -> list[Card]:
        return [card for card in list_runs() if self.owns(card.owner)]

    def open_run(self, run_id: str) -> Run:
        return Run(home.path_of(run_id))

    def own_problems(self) -> dict[str, str]:
        """The name of each problem that is not from the library, by its key."""
        saved = {f"own:{key}": name for key, name in saved_problems.names(self.owner).items()}
        return {key: problem.name for key, problem in self.site.problems.items()} | saved

    def problem(self, key: str, *, fresh: bool = False, **sizes: Any) -> Problem:
        """The problem with this key. With `fresh`, a file is read again, since its author may have edited it."""
        if key in self.site.problems:
            if fresh and (origin := self.site.problems[key].origin) and origin.file:
                self.site.problems[key] = load_problem(origin.file)
            return self.site.problems[key]
        if key.startswith("own:"):
            return problem_from_spec(saved_problems.load(key.removeprefix("own:")))
        return get_problem(key, **sizes)

    def remember(self, **query: Any) -> None:
        """Put the page's state in the address bar, so that a reload or a link finds it again."""
        self.query = {key: str(value) for key, value in query.items() if value not in (None, "")}
        self._on_address(self)

    def go(self, **query: Any) -> None:
        self._leave(address(**query))
