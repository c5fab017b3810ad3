"""Read a server's data folder, as docs/formats.md describes it."""

import json
import re
import sqlite3
import tomllib
from contextlib import closing
from typing import NamedTuple

KINDS = ("runs", "studies", "problems")


class Place(NamedTuple):
    """Where in the files one entry belongs."""

    kind: str
    #: The id of a run, a study or a problem, or the source of a draft.
    owner: str
    key: object = None


def plain(title):
    """What a column's title and its name have in common."""
    return re.sub(r"[\W_]", "", title).casefold()


def formulas_of(spec):
    """The formula and the unit of each named line of a problem."""
    lines = {}
    for section in ("variables", "measured", "definitions", "minimize", "maximize", "constraints"):
        for name, line in spec.get(section, {}).items():
            parts = line if isinstance(line, dict) else {"formula": line}
            formula, unit = lines.get(name, ("", ""))
            lines[name] = (str(parts.get("formula", formula)), parts.get("unit", unit))
    return lines


class Files:
    def __init__(self, home):
        self._home = home

    def ids(self, kind):
        pattern = {"runs": "*.pareto", "studies": "*", "problems": "*.toml"}[kind]
        return {path.stem for path in (self._home / kind).glob(pattern) if not path.name.startswith(".")}

    def _ask(self, run, question, *values):
        study, _, number = run.partition(".")
        folder, stem = (f"studies/{study}", number) if number else ("runs", run)
        address = (self._home / folder / f"{stem}.pareto").as_uri()
        with closing(sqlite3.connect(f"{address}?mode=rw", uri=True, timeout=20)) as database:
            return database.execute(question, values).fetchone()

    def meta(self, run, key, default=None):
        row = self._ask(run, "select value from meta where key = ?", key)
        return json.loads(row[0]) if row else default

    def evaluations(self, run):
        return self._ask(run, "select count(*) from evaluations")[0]

    def decision(self, run):
        return self.meta(run, "decision", {})

    def designs(self, run):
        """The latest version of each design, by its number."""
        return {design["number"]: design for design in self.meta(run, "designs", [])}

    def study(self, study):
        return json.loads((self._home / "studies" / study / "study.json").read_text("utf-8"))

    def problem(self, key):
        return tomllib.loads((self._home / "problems" / f"{key}.toml").read_text("utf-8"))

    def draft(self, source):
        drafts = [json.loads(path.read_text("utf-8")) for path in (self._home / "drafts").glob("*.json")]
        return next((draft for draft in drafts if draft["source"] == source), None)

    def draft_rows(self, source):
        tables = (self.draft(source) or {}).get("tables", {})
        return {row["id"]: row for rows in tables.values() for row in rows}

    def read(self, place):
        """The value that the files hold in a place."""
        kind, owner, key = place
        match kind:
            case "result":
                design = self.designs(owner)[key[0]]
                return design["values"].get(key[1])
            case "dropped":
                return self.designs(owner)[key]["state"] == "dropped"
            case "pin":
                return key in self.decision(owner).get("pins", [])
            case "choice":
                return self.decision(owner).get("choice")
            case "note":
                decision = self.decision(owner)
                is_current = key == decision.get("choice")
                return decision.get("note", "") if is_current else decision.get("reasons", {}).get(str(key), "")
            case "low" | "high":
                limits = {plain(name): ends for name, ends in self.decision(owner).get("limits", {}).items()}
                return limits.get(key, [None, None])[kind == "high"]
            case "draft name":
                return (self.draft(owner) or {}).get("name")
            case "draft field":
                return self.draft_rows(owner).get(key[0], {}).get(key[1])
            case "name" if key == "runs":
                return self.meta(owner, "name", "")
            case "name":
                return (self.study if key == "studies" else self.problem)(owner)["name"]
        raise ValueError(place)
