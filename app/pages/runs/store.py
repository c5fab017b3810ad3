"""The names of runs, studies and saved problems."""

from dataclasses import dataclass

from ....problems import InputError
from ....runs import saved_problems
from ....runs.run import rename_run
from ....runs.studies.plan import rename_study
from ....solvers.record import data_folder
from ..saved_entries import Entry, Reply
from ..visit import Visitor
from .rows import ListRow, find

_LONGEST = 200


@dataclass
class NameStore:
    visitor: Visitor

    async def take(self, entry: Entry) -> Reply:
        name = " ".join(str(entry.value).split())
        if len(name) > _LONGEST:
            raise InputError(f"a name has at most {_LONGEST} characters")
        self._rename(find(self.visitor, entry.key), name)
        return Reply()

    def _rename(self, row: ListRow, name: str) -> None:
        if row.kind == "runs":
            return rename_run(data_folder.path_of(row.id), name)
        if not name:
            raise InputError("it needs a name")
        if row.kind == "studies":
            return rename_study(data_folder.study_folder(row.id), name)
        saved_problems.save(saved_problems.load(row.id) | {"name": name}, self.visitor.owner, row.id)


def open_store(visitor: Visitor, name: str) -> NameStore:
    return NameStore(visitor)
