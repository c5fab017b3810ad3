"""The names of runs, studies and saved problems."""

from ....problems import InputError
from ....runs import saved_problems
from ....runs.run import rename_run
from ....runs.studies.plan import rename_study
from ....solvers.record import home
from ..entries import Entry, Reply
from ..visit import Visitor
from .rows import Thing, find

_LONGEST = 200


class Names:
    def __init__(self, visitor: Visitor) -> None:
        self._visitor = visitor

    async def take(self, entry: Entry) -> Reply:
        name = " ".join(str(entry.value).split())
        if len(name) > _LONGEST:
            raise InputError(f"a name has at most {_LONGEST} characters")
        self._rename(find(self._visitor, entry.key), name)
        return Reply()

    def _rename(self, thing: Thing, name: str) -> None:
        if thing.kind == "runs":
            return rename_run(home.path_of(thing.id), name)
        if not name:
            raise InputError("it needs a name")
        if thing.kind == "studies":
            return rename_study(home.study_folder(thing.id), name)
        saved_problems.save(saved_problems.load(thing.id) | {"name": name}, self._visitor.owner, thing.id)


def open_store(visitor: Visitor, name: str) -> Names:
    return Names(visitor)
