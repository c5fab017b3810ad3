"""Bring a spec into the manual's own spellings, so that nothing else has to know the others.

A spec that is spelled so already stays exactly as it is, down to its order: stored runs hold a fingerprint of it.
"""

from collections.abc import Iterator, Mapping
from itertools import groupby
from typing import Any

from ..errors import FieldError, unknown
from ..formulas.grammar import is_name
from . import alias_words, entry_aliases
from .alias_words import GOAL_WORDS, TOP_WORDS, meant_by, plain, respelled_keys
from .entries import GOALS, Spec, is_number, is_number_table
from .mistakes import MistakeList

_HEAD = ("name", "description", "exercise", "tolerance", "noisy")
_OFFERED = (
    "[variables], [definitions], [minimize], [maximize], [constraints], [uncertain], [tasks], [measured] or [command]"
)
_BEFORE_SECTIONS = "put a constant under [definitions], or a # before a note"
#: A section and a key in it.
Place = tuple[str, str]


class Respelling:
    def __init__(self, written: Spec) -> None:
        self.spec: Spec = {}
        self.mistakes = MistakeList()
        #: The names of the entries that a mistake has kept out of the spec.
        self.lost: set[str] = set()
        self._places: dict[Place, Place] = {}
        #: How many characters, such as "minimize ", were taken from the front of a formula.
        self._cut: dict[Place, int] = {}
        self._objectives: dict[str, tuple[str, Any]] = {}
        self._has_variables = any(TOP_WORDS.get(plain(key)) == "variables" for key in written)
        for key, value in written.items():
            self._take(key, value)
        self._keep_order_of_objectives()

    def as_written(self, error: FieldError) -> FieldError:
        """The error under the section and key that the person wrote."""
        place = error.section, error.key
        section, key = self._places.get(place, place)
        position = None if error.position is None else error.position + self._cut.get(place, 0)
        return error.changed(section=section, key=key, position=position)

    def _take(self, key: str, value: Any) -> None:
        word = TOP_WORDS.get(plain(key)) or self._unknown(key, value)
        if word == "exercise" and isinstance(value, dict):
            for inner, entry in value.items():
                self._take(word if plain(inner) == "text" else inner, entry)
        elif word in _HEAD:
            self.spec[word] = value
        elif word == "problem" and isinstance(value, dict):
            for inner in value.items():
                self._take(*inner)
        elif word == "command" and isinstance(value, dict):
            self.spec[word] = value
        elif word and word not in ("problem", "command") and _holds_entries(word, value):
            self._take_section(key, word, value)
        elif word:
            self.lost.add(key)
            self.mistakes.add(FieldError(f"'{key}' must be a section: write [{key}] on a line of its own", key=key))

    def _unknown(self, key: str, value: Any) -> str | None:
        """Note the mistake, and return what the word is a slip for."""
        meant = meant_by(key, TOP_WORDS)
        if meant and (isinstance(value, dict | list) or TOP_WORDS[meant] in _HEAD):
            self.mistakes.add(FieldError(unknown("section or key", key, [meant]), key=key))
            return TOP_WORDS[meant]
        if isinstance(value, dict):
            self.lost.update(value)
            reason = f"unknown section '{key}': put its entries under {_OFFERED}"
        else:
            self.lost.add(key)
            reason = f"'{key}' stands before the first section: {_BEFORE_SECTIONS}"
        self.mistakes.add(FieldError(reason, key=key))
        return None

    def _take_section(self, section: str, word: str, content: Any) -> None:
        if word not in ("parameters", "objectives"):
            self.spec.setdefault(word, {})
        for name, key, entry in self._entries(word, content):
            place = section, key
            inner_goal = GOAL_WORDS.get(plain(name)) if word == "objectives" else None
            if inner_goal and _is_group_of_objectives(entry):
                self._take_section(section, inner_goal, entry)
                continue
            self.lost.add(name)
            with self.mistakes.entry(*place):
                self._take_entry(word, name, entry, place)

    def _entries(self, word: str, content: Any) -> Iterator[tuple[str, str, Any]]:
        """The name of each entry, the key under which it was written, and the entry. A list has to be given names."""
        if isinstance(content, dict):
            yield from ((name, name, entry) for name, entry in content.items())
            return
        is_constraint = word == "constraints"
        prefix = {"constraints": "g", "tasks": "task_"}.get(word)
        earlier = len(self.spec[word] if prefix else self._objectives)
        for number, entry in enumerate(content if isinstance(content, list) else [content], earlier + 1):
            name = f"{prefix or 'f'}{number}"
            if isinstance(entry, dict):
                name = str(entry.get("name", name))
                yield name, name, {key: value for key, value in entry.items() if key != "name"}
            else:
                yield entry if is_name(entry) and not is_constraint else name, entry, entry

    def _take_entry(self, word: str, name: str, entry: Any, place: Place) -> None:
        def with_keys(entry: Any, words: Mapping[str, str]) -> Any:
            return respelled_keys(entry, words, self.mistakes, place) if isinstance(entry, dict) else entry

        varies = entry_aliases.looks_like_a_variable(entry)
        if word == "parameters":
            word = "variables" if varies or (isinstance(entry, list) and not self._has_variables) else "definitions"
        if word == "variables":
            if isinstance(entry, dict) and "show" in entry:
                raise FieldError("'show' is for [definitions]: variables are always shown, so leave it out")
            entry = with_keys(entry_aliases.as_table(entry), alias_words.VARIABLE_WORDS)
            entry = entry_aliases.respelled_variable(entry)
        elif word == "measured":
            entry = entry_aliases.respelled_measured(name, with_keys(entry, alias_words.MEASURED_WORDS))
        elif word == "uncertain":
            entry = with_keys(entry, alias_words.UNCERTAIN_WORDS)
        elif word == "tasks":
            entry = with_keys(entry, alias_words.TASK_WORDS)
        elif word == "definitions":
            if varies:
                raise FieldError("this describes a variable: put it under [variables]")
            if not is_number_table(entry) or any(plain(key) in alias_words.DEFINITION_WORDS for key in entry):
                entry = entry_aliases.respelled_definition(with_keys(entry, alias_words.DEFINITION_WORDS))
        elif word == "constraints":
            if name == "tolerance" and is_number(entry):
                raise FieldError("put the tolerance at the top of the file, before the first section")
            entry = entry_aliases.respelled_constraint(name, with_keys(entry, alias_words.CONSTRAINT_WORDS))
        else:
            goal = word if word in GOALS else None
            return self._take_objective(name, with_keys(entry, alias_words.OBJECTIVE_WORDS), goal, place)
        self._put(word, name, entry, place)

    def _take_objective(self, name: str, written: Any, goal: str | None, place: Place) -> None:
        goal, entry = entry_aliases.respelled_objective(name, written, goal)
        if name in self._objectives:
            raise FieldError(f"the name '{name}' is used twice")
        if not goal:
            reason = 'say which way is better: begin it with "minimize " or "maximize ", or put it under [minimize]'
            self.mistakes.add(FieldError(f"{reason} or [maximize]", None, *place))
        # Without a goal the problem is refused, but the formula can still be checked.
        goal = goal or GOALS[0]
        self._put(goal, name, entry, place)
        self._objectives[name] = goal, entry
        if isinstance(written, str) and written.endswith(entry):
            self._cut[goal, name] = len(written) - len(entry)

    def _put(self, section: str, name: str, entry: Any, place: Place) -> None:
        if name in self.spec.setdefault(section, {}):
            raise FieldError(f"the name '{name}' is used twice")
        self.spec[section][name] = entry
        self._places[section, name] = place
        self.lost.discard(name)

    def _keep_order_of_objectives(self) -> None:
        runs = [goal for goal, _ in groupby(goal for goal, _ in self._objectives.values())]
        if runs != [section for section in self.spec if section in GOALS and self.spec[section]]:
            self.spec = {key: value for key, value in self.spec.items() if key not in GOALS}
            self.spec["objectives"] = {
                name: (entry if isinstance(entry, dict) else {"formula": entry}) | {"goal": goal}
                for name, (goal, entry) in self._objectives.items()
            }


def _holds_entries(word: str, content: Any) -> bool:
    """Variables and definitions need their names. The other sections may be a list of texts, or one."""
    if isinstance(content, dict):
        return True
    items = content if isinstance(content, list) else [content]
    if word in (*GOALS, "objectives", "constraints", "measured", "tasks"):
        return all(isinstance(item, str | dict) for item in items)
    return all(isinstance(item, dict) and "name" in item for item in items)


def _is_group_of_objectives(entry: Any) -> bool:
    """Whether what stands under `minimize` in [objectives] is objectives, and not one objective of that name."""
    if isinstance(entry, dict):
        return "goal" not in entry
    return _holds_entries("objectives", entry)
