"""Compile a spec into a layout and a model."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from .. import definition_warnings, limits
from ..conditional import applies, as_formulas_see, conditions_of
from ..errors import FieldError
from ..formulas.compiler import column
from ..formulas.grammar import is_name, names_in, parse
from ..formulas.namespace import stems
from ..layout import Layout, Output, Variable, sample_of
from ..models.formula_model import CompiledFormulas, FormulaModel
from ..models.measured import Measured, OutputSource
from ..models.program.command import Command
from ..models.program.inputs import Inputs
from ..name_matching import numbers_of
from ..uncertainty import Scatter, fitted_scatter
from .bounds import Bounds
from .entries import Spec, bounds_of, constants_of, formula_of, objective_entries
from .mistakes import MistakeList
from .outputs import Columns, OutputCompiler
from .scope import Scope
from .tasks import read_exercise
from .variables import read_variable, start_point

#: So many points show whether a formula depends on a variable.
_SAMPLE = 100


class Builder:
    """Compiles a spec. `earlier` are the mistakes found in reading it, and `lost` the entries that these have cost.

    The model takes the constants that are `varying` as further columns, after the variables.
    """

    def __init__(
        self,
        spec: Spec,
        folder: Path | None = None,
        given: tuple[Sequence[Variable], OutputSource] | None = None,
        earlier: Iterable[FieldError] = (),
        lost: Collection[str] = (),
        varying: Sequence[str] = (),
    ) -> None:
        self._spec = spec
        self._varying = varying
        self._constants = constants_of(spec)
        self._mistakes = MistakeList(earlier)
        self._scope = Scope(self._mistakes)
        self._compiler = self._scope.compiler
        self._objectives = objective_entries(spec)
        self._variables: list[Variable] = []
        self._bound_constraints: dict[tuple[str, str], str] = {}
        self._measured_bounds: dict[str, tuple[float, float]] = {}
        self.start: list[float] | None = None
        self._compiler.promise(spec.get("definitions", {}), lost)
        self._source = self._take_variables(*given) if given else self._read_variables(folder)
        self._measured = self._source.outputs if self._source else []
        if not (lost or self._mistakes.errors):
            self._check_conditions()
        self._read_definitions()
        reader = OutputCompiler(spec, self._scope, self._variables, self._measured)
        objectives = [columns for entry in self._objectives for columns in reader.objective(*entry)]
        stated = reader.constraints(self._bound_constraints)
        #: The constraints, then the equalities.
        self.constraints = sorted(stated, key=lambda each: each.equality)
        self.uncertain = self._read_uncertain() if not (lost or self._mistakes.errors) else {}
        self.exercise = read_exercise(spec, self._scope, self.program)
        self._check_whole(complete=not lost)
        self._mistakes.raise_any()
        self._assemble(objectives)
        self.notices = self._remarks(self._all_names_in(objectives + stated))
        self.notices += definition_warnings.on_absent_variables(self._counted_as_zero(objectives + stated))

    def _take_variables(self, variables: Sequence[Variable], source: OutputSource) -> OutputSource:
        self._variables = list(variables)
        for position, variable in enumerate(variables):
            if is_name(variable.name):
                self._scope.declare_variable(variable, position)
        return source

    def _read_variables(self, folder: Path | None) -> OutputSource | None:
        """Declare the variables, and return what gives the costly values, if there are any."""
        table, command = self._spec.get("variables", {}), self._spec.get("command")
        outputs = command.get("outputs") if command else None
        results = {str(name) for name in outputs} if isinstance(outputs, list | dict) else set()
        results.update(self._spec.get("measured", {}), (name for _, name, _ in self._objectives))
        self._compiler.promise(results, table)
        late = results - table.keys() - self._spec.get("definitions", {}).keys()
        bounds = Bounds(self._spec, self._mistakes, self._compiler.promised, late)
        self._bound_constraints = bounds.constraints
        starts, read_entries = [], 0
        for name, entry in bounds.entries.items():
            with self._mistakes.entry("variables", name):
                read = read_variable(name, entry, keep_names=command is not None)
                limits.check(len(self._variables) + len(read.variables), limits.VARIABLES, "variables")
                self._scope.declare_entry(name, read, len(self._variables))
                self._variables += read.variables
                starts += read.starts
                read_entries += 1
        self.start = start_point(self._variables, starts)
        if measured := self._spec.get("measured"):
            units = {name: entry.get("unit", "") for name, entry in measured.items()}
            return Measured({name: name for name in measured}, units)
        # A program's placeholders can be checked only against all of the variables.
        if command is not None and folder is not None and read_entries == len(table):
            with self._mistakes.entry("command"):
                lists = {name: e["choices"] for name, e in table.items() if isinstance(e.get("choices"), list)}
                uncertain = self._spec.get("uncertain", {})
                sent = {name: value for name, value in self._constants.items() if name in uncertain}
                return Command(command, folder, Inputs(self._variables, lists, sent, self._varying))
        return None

    def _check_conditions(self) -> None:
        try:
            conditions_of(self._variables)
        except FieldError as error:
            entries = self._spec.get("variables", [error.key])
            self._mistakes.add(error.changed(key=next(stem for stem in stems(error.key) if stem in entries)))

    def _read_definitions(self) -> None:
        """Compile the definitions, and the objectives so that formulas can use them too."""
        self._scope.measured.update(self._measured)
        for position, name in enumerate(self._varying, len(self._variables)):
            self._scope.declare(name, column(position))
        for position, name in enumerate(self._measured, len(self._variables) + len(self._varying)):
            with self._mistakes.entry(*(("measured", name) if "measured" in self._spec else ("command",))):
                self._measured_bounds[name] = bounds_of(self._spec.get("measured", {}).get(name, {}))
                self._scope.declare(name, column(position), [Variable(name, *self._measured_bounds[name])])
        definitions = {
            name: each for name, each in self._spec.get("definitions", {}).items() if name not in self._varying
        }
        limits.check(len(definitions), limits.DEFINITIONS, "definitions")
        taken = {*self._compiler.names, *definitions, *self._spec.get("variables", {})}
        if "command" in self._spec and not self._source:
            taken.update(name for _, name, _ in self._objectives)
        objectives = [entry for entry in self._objectives if entry[1] not in taken and is_name(entry[1])]
        self._compiler.promise(name for _, name, _ in objectives)
        self._scope.define([*(("definitions", name, entry) for name, entry in definitions.items()), *objectives])

    def _read_uncertain(self) -> dict[str, Scatter]:
        found: dict[str, Scatter] = {}
        for name, entry in self._spec.get("uncertain", {}).items():
            with self._mistakes.entry("uncertain", name):
                found |= fitted_scatter(name, entry, self._variables, self._constants)
        return found

    def _check_whole(self, complete: bool) -> None:
        """Look for what no single entry shows. Unless the file was read `complete`, the missing part may be there."""
        if complete and not self._variables and not self._spec.get("variables"):
            reason = "a problem needs at least one variable: write [variables], then x = { min = 0, max = 1 }"
            self._mistakes.add(FieldError(reason))
        if complete and len(self._objectives) < 2:
            count = len(self._objectives)
            self._mistakes.add(FieldError(f"a problem needs at least two objectives, and this has {count}"))
        if self._spec.get("measured") and "command" in self._spec:
            reason = "values come either from a program or from a person: keep [command] or [measured]"
            self._mistakes.add(FieldError(reason))
        if not isinstance(self._spec.get("noisy", False), bool):
            self._mistakes.add(FieldError("'noisy' must be true or false, without quotes", key="noisy"))
        unshown = self._spec.get("definitions", {}).keys() - self._shown().keys()
        for name in [name for name in self._scope.idle_conditions() if complete and name in unshown]:
            reason = "no formula uses this condition: to have it hold, put it under [constraints]"
            self._mistakes.add(FieldError(reason, None, "definitions", name, "formula"))

    def _assemble(self, objectives: list[Columns]) -> None:
        source = self._source
        noisy = self._spec.get("noisy", False)
        entries = objectives + self.constraints
        measured = [self._all_names_in([each]).intersection(self._measured) if source else set() for each in entries]
        for each, names in zip(entries, measured, strict=True):
            each.outputs[:] = [
                replace(output, exact=noisy and not names, unit=output.unit or self._unit_of(output.quantity))
                for output in each.outputs
            ]
        f = tuple(output for each in objectives for output in each.outputs)
        # A variable that does not apply counts as 0, which its span does not allow for.
        if source and not self._all_names_in(objectives) & {each.name for each in self._variables if each.when}:
            spans = [self._compiler.spans.of(parse(formula_of(entry)[0])) for *_, entry in self._objectives]
            f = tuple(output.between(span.low, span.high) for output, span in zip(f, spans, strict=True))
        g = tuple(output for each in self.constraints if not each.equality for output in each.outputs)
        h = tuple(output for each in self.constraints if each.equality for output in each.outputs)
        # Without a program or a case, no formula can return a sentinel for a failure.
        stand_ins = (source is not None and not isinstance(source, Measured)) or self._compiler.has_cases
        name = str(self._spec.get("name", "Problem"))
        tolerance = self._spec.get("tolerance")
        layout = Layout(name, tuple(self._variables), f, g, h, tolerance, True, stand_ins, noisy=noisy)
        extras = self._extras(layout)
        self.layout = replace(layout, extras=tuple(each.outputs[0] for each in extras))
        uses = [names for names, each in zip(measured, entries, strict=True) for _ in each.outputs]
        programs = self.program(entries + extras), self.program(self.constraints)
        self.model = FormulaModel(*programs, self.layout.sizes, source, uses, [o.name for o in self.layout.extras])
        self.model.measured_bounds = self._measured_bounds
        used = self._all_names_in(entries)
        gets_numbers = isinstance(source, Command) and source.convention == "nomad"
        as_numbers = [variable for variable in self._variables if variable.name in used or gets_numbers]
        self.model.numbered_choices = [variable.name for variable in as_numbers if numbers_of(variable)]

    def _unit_of(self, measured: str | None) -> str:
        return self._source.units.get(measured or "", "") if isinstance(self._source, Measured) else ""

    def _remarks(self, used: set[str]) -> list[str]:
        by_position = used & self._compiler.used_by_position
        notices = definition_warnings.on_choices_in_formulas(v for v in self._variables if v.name in by_position)
        notices += definition_warnings.on_short_tables(self._compiler.short_tables)
        reaching = used.union(self._source.constants_read if isinstance(self._source, Command) else ())
        notices += definition_warnings.on_uncertain_constants(self.uncertain, self._constants, reaching)
        if isinstance(self._source, Command):
            notices += definition_warnings.on_shell_signs(self._source.words)
        elif not self._source:
            deciding = {name for each in self._variables if each.when for name in names_in(parse(each.when))}
            entries = {stem for name in used | deciding for stem in stems(name)}
            unused = [name for name in self._spec["variables"] if name not in entries]
            notices += definition_warnings.on_unused_variables(unused)
        return notices

    def _counted_as_zero(self, entries: list[Columns]) -> dict[str, Variable]:
        """By the name of an output: a variable that its formula takes into account even where that does not apply."""
        found = {}
        for k in conditions_of(self._variables):
            for each in [each for each in entries if self._variables[k].name in self._all_names_in([each])]:
                x = sample_of(self._variables, _SAMPLE)
                x = x[~applies(self._variables, x)[:, k]]
                inputs = np.hstack([x, np.ones((len(x), len(self._varying) + len(self._measured)))])
                seen = as_formulas_see(self._variables, inputs)
                unmasked = np.where(np.arange(seen.shape[1]) == k, inputs, seen)
                compute = self.program([each], masks=False)
                if not self._variables[k].choices and not np.allclose(compute(seen), compute(unmasked), equal_nan=True):
                    found[each.outputs[0].title] = self._variables[k]
        return found

    def _shown(self) -> dict[str, str]:
        """The unit of each definition that asks to be shown."""
        tables = {name: each for name, each in self._spec.get("definitions", {}).items() if isinstance(each, dict)}
        return {name: str(entry.get("unit", "")) for name, entry in tables.items() if entry.get("show") is True}

    def _extras(self, layout: Layout) -> list[Columns]:
        """The measured values that are not columns already, and the definitions that ask to be shown."""
        taken = {*layout.names, *(objective.quantity for objective in layout.objectives)}
        units = {each.quantity: each.unit for each in layout.all_constraints}
        kept = {name: self._unit_of(name) or units.get(name, "") for name in self._measured} | self._shown()
        names = [name for name in kept if name not in taken]
        outputs = [
            Output(name, kept[name]).between(*self._measured_bounds.get(name, (-np.inf, np.inf))) for name in names
        ]
        return [Columns([output], self._compiler.names[output.name], {output.name}) for output in outputs]

    def _all_names_in(self, entries: Iterable[Columns]) -> set[str]:
        """The names that these entries use, directly or through definitions."""
        return self._scope.closure(name for each in entries for name in each.names)

    def program(self, entries: list[Columns], masks: bool = True) -> CompiledFormulas:
        """What computes these entries, with only the definitions that they need. It `masks` what does not apply."""
        needed = self._all_names_in(entries)
        steps = {name: term for name, term in self._scope.definitions.items() if name in needed}
        outputs = [(len(each.outputs), each.term) for each in entries]
        conditional = self._variables if masks and conditions_of(self._variables) else ()
        return CompiledFormulas(steps, outputs, int(self._compiler.terms), conditional)
