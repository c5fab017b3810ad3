"""`Explanation`, which `Result.explain` returns, and the analyses of a front behind it."""

from functools import cached_property
from html import escape
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from ...problems import InputError
from ...problems.errors import joined
from ...problems.name_matching import as_points
from ..record.column_formats import Column
from .concepts import MOST_CONCEPTS, Concept, concepts_of, has_concepts
from .evidence import Evidence
from .importance import Importance, idle_in_words
from .limit_costs import LimitCosts, bought_by_easing, held_back
from .output_models import OutputModels
from .rules import DesignRule, FrontRules

#: Around a part of the front, variables range this share of their bounds further than its designs do.
_MARGIN = 0.1
_MOST_OBJECTIVES, _MOST_RULES, _MOST_NAMED = 4, 5, 5
#: Columns that are correlated so closely cannot be given their shares apart.
_ENTANGLED = 0.8
#: With more outputs than this, it takes too long to find the variables that do nothing to any.
_MOST_FOR_IDLENESS = 8


class Insight(NamedTuple):
    topic: Literal["importance", "rules", "families", "limits", "concepts"]
    title: str
    sentences: list[str]


class FrontAnalysis:
    """The analyses of the front or of a `part` of it, each made when first needed.

    With a part, only the feasible rows that are `allowed` compete with each other.
    """

    def __init__(
        self,
        evidence: Evidence,
        models: OutputModels,
        part: np.ndarray | None = None,
        allowed: np.ndarray | None = None,
    ) -> None:
        self.evidence = evidence
        self.models = models
        self.rows = evidence.along(evidence.front if part is None else part)
        self.is_part = part is not None and len(self.rows) > 0
        self._allowed = evidence.feasible if allowed is None else allowed
        # Every row of a table is an option, but only the best of a run.
        options = evidence.along(self._allowed) if evidence.is_table else self.rows
        self.box = evidence.box.around(evidence.x[options], _MARGIN) if self.is_part else evidence.box
        self._designs = "the best designs within your limits" if self.is_part else "the front's designs"
        self._importances: dict[int, Importance] = {}

    def importance(self, output: int) -> Importance:
        if output not in self._importances:
            column = self.evidence.outputs[output]
            self._importances[output] = Importance(self.evidence, column, self.models[output], self.box)
        return self._importances[output]

    @cached_property
    def rules(self) -> FrontRules | None:
        return FrontRules(self.evidence, self.rows, self._designs) if len(self.rows) and self.evidence.inputs else None

    @cached_property
    def costs(self) -> LimitCosts | None:
        return LimitCosts(self.evidence, self.models, self.rows, self._designs) if len(self.rows) else None

    @cached_property
    def concepts(self) -> dict[Column, list[Concept]]:
        return {column: concepts_of(self.evidence, column, self._allowed, self.rows) for column in self.choices}

    @property
    def choices(self) -> list[Column]:
        """The inputs whose few values can be compared as concepts, beginning with true choices."""
        inputs = zip(self.evidence.inputs, self.evidence.box.levels, strict=True)
        return sorted(
            (c for c, levels in inputs if 1 < len(levels) <= MOST_CONCEPTS), key=lambda c: not has_concepts(c)
        )

    @property
    def foremost_choice(self) -> Column | None:
        """The true choice that matters most."""
        weights = np.nansum([each.shares for each in self.leading], axis=0)
        return max(
            filter(has_concepts, self.choices),
            key=lambda column: weights[self.evidence.inputs.index(column)],
            default=None,
        )

    @property
    def leading(self) -> list[Importance]:
        """The importances for the first few objectives."""
        return [self.importance(k) for k in range(min(len(self.evidence.objectives), _MOST_OBJECTIVES))]

    @property
    def scope(self) -> str:
        """Over which values the shares hold, and what to know about them."""
        evidence = self.evidence
        whole = "all the table's values" if evidence.is_table else "the variables' whole ranges"
        where = "around the options within your limits" if self.is_part else f"over {whole}"
        words = f"A share is a variable's part in the variation {where}."
        plain = [k for k, column in enumerate(evidence.inputs) if column.plain]
        if evidence.is_table and len(plain) > 1 and len(evidence.complete) > 2:
            with np.errstate(all="ignore"):
                closeness = np.triu(np.nan_to_num(np.abs(np.corrcoef(evidence.x[evidence.complete][:, plain].T))), 1)
            if closeness.max() >= _ENTANGLED:
                pair = joined([evidence.inputs[plain[k]].title for k in divmod(int(closeness.argmax()), len(plain))])
                words += f" In this table {pair} go together, so either may stand in for the other."
        return words

    @property
    def held_back(self) -> str:
        """Whether bounds hold back most of the front, without those of variables that are known to do nothing."""
        evidence = self.evidence
        count = len(evidence.objectives) + len(evidence.constraints)
        if not (sentence := held_back(evidence, evidence.front)) or count > _MOST_FOR_IDLENESS or self.is_part:
            return sentence
        idle = [c for c in evidence.inputs if all(c in self.importance(k).idle for k in range(count))]
        return held_back(evidence, evidence.front, idle)

    def _what_matters(self) -> list[str]:
        leading = self.leading
        if all(np.isnan(each.model.accuracy) for each in leading):
            return [leading[0].text]
        idle = [column for column in leading[0].idle if all(column in each.idle for each in leading)]
        outputs = joined([each.column.title for each in leading], "or")
        return [*(each.text for each in leading), idle_in_words(idle, outputs)]

    @cached_property
    def insights(self) -> list[Insight]:
        """The few findings that matter most."""
        found = [Insight("importance", "What matters", self._what_matters())]
        if not len(self.rows):
            return [
                *found,
                Insight("rules", "What the good designs share", ["No design meets all the limits."]),
            ]
        if rules := self.rules:
            sentences = [rule.text for rule in rules.rules[:_MOST_RULES]] or [rules.nothing_found]
            found.append(Insight("rules", "What the good designs share", sentences))
            found.append(Insight("families", "Where the front changes", [each.text for each in rules.families]))
        if (costs := self.costs) and costs.notable and not self.evidence.is_table:
            limit = costs.dearest or costs.notable[0]
            lead = f"The dearest limit is {limit.title}." if limit is costs.dearest and not costs.obstacle else ""
            sentences = [
                bought_by_easing(self.evidence),
                lead,
                costs.text(limit),
                costs.obstacle,
                "" if self.is_part else self.held_back,
            ]
            found.append(Insight("limits", "What a limit costs", sentences))
        if column := self.foremost_choice:
            best = sorted(self.concepts[column], key=lambda each: -len(each.wins))[:_MOST_NAMED]
            found.append(Insight("concepts", f"Which {column.title} wins where", [each.text for each in best]))
        found = [each._replace(sentences=list(filter(None, each.sentences))) for each in found]
        return [each for each in found if each.sentences]

    def __str__(self) -> str:
        return "\n\n".join("\n".join([each.title, *(f"- {text}" for text in each.sentences)]) for each in self.insights)


class Explanation:
    """Why a front looks as it does. Printing it gives the main findings. Nothing is evaluated for it.

    Where an output's model is poor, or has too few evaluations, its shares and predictions are NaN.
    """

    def __init__(self, analysis: FrontAnalysis) -> None:
        self._analysis = analysis
        self._evidence = evidence = analysis.evidence
        #: By name, each output's position. A kept value that a constraint limits is that constraint as it is shown.
        self._outputs = {column.name: k for k, column in enumerate(evidence.outputs)}
        kept = [extra.name for extra in evidence.layout.extras if extra.name not in self._outputs]
        for k, column in enumerate(evidence.outputs):
            if column.output and column.output.limit is not None and column.output.quantity in kept:
                self._outputs.setdefault(str(column.output.quantity), k)

    @cached_property
    def importance(self) -> pd.DataFrame:
        """A row for each variable and a column for each output: total effects over the box, as shares of 1."""
        evidence = self._evidence
        shares = {name: self._analysis.importance(k).shares for name, k in self._outputs.items()}
        frame = pd.DataFrame(shares, index=pd.Index([column.name for column in evidence.inputs]))
        variables = sorted(evidence.inputs + evidence.fixed, key=lambda column: column.position)
        return frame.reindex([column.name for column in variables], fill_value=0.0)

    @cached_property
    def accuracy(self) -> pd.Series:
        """Each output's cross-validated R², which is 1 for a formula."""
        return pd.Series({name: self._analysis.models[k].accuracy for name, k in self._outputs.items()}, dtype=float)

    def predict(self, designs: Any) -> pd.DataFrame:
        """For each output NAME, and NAME_low and NAME_high, between which four results in five lie.

        `designs` is a data frame, a dict, a list of dicts, or rows of values in the variables' order.
        """
        evidence = self._evidence
        x = self._points(designs)
        columns = {}
        for name, k in self._outputs.items():
            column = evidence.outputs[k]
            predicted = np.array(self._analysis.models[k].predict(x))
            value, *ends = column.stored(predicted) if name == column.name else predicted
            columns |= {name: value, f"{name}_low": np.minimum(*ends), f"{name}_high": np.maximum(*ends)}
        return pd.DataFrame(columns, index=designs.index if isinstance(designs, pd.DataFrame) else None)

    def _points(self, designs: Any) -> np.ndarray:
        evidence = self._evidence
        columns = evidence.inputs if evidence.is_table else [c for c in evidence.columns if c.role == "variable"]
        if isinstance(designs, pd.DataFrame | pd.Series):
            others = {column.name for column in evidence.columns if column not in columns} | self._outputs.keys()
            designs = designs.drop(list(others), axis=designs.ndim - 1, errors="ignore")
        x = as_points(designs, [evidence.variable(column) for column in columns], "a design")
        x = x[:, [columns.index(column) for column in evidence.inputs]]
        for column, values in zip(evidence.inputs, x.T, strict=True):
            if column.choices and not np.isin(values, np.arange(len(column.choices))).all():
                raise InputError(f"'{column.name}' must be one of {joined(column.choices, 'or')}")
            if not np.isfinite(values).all():
                raise InputError(f"a design has no value for '{column.name}'")
        return x

    @property
    def rules(self) -> list[DesignRule]:
        """What the front's designs have in common. Each has its `text`, and the `share` of them that it holds for."""
        return list(self._analysis.rules.rules) if self._analysis.rules else []

    @cached_property
    def limits(self) -> pd.DataFrame:
        """A row for each constraint and bound, from the dearest.

        `share` of the front lies on it. Easing it by `amount`, from `limit` to `eased`, lets `near_misses` onto the
        front, and makes its hypervolume grow by the estimated share `gain`.
        """
        costs = self._analysis.costs
        rows = {
            each.name: (
                each.share,
                each.gain,
                each.value,
                each.eased,
                each.amount,
                len(each.near_misses),
                costs.text(each),
            )
            for each in (costs.limits if costs else ())
            if costs
        }
        names = ["share", "gain", "limit", "eased", "amount", "near_misses", "text"]
        return pd.DataFrame(list(rows.values()), pd.Index(list(rows)), pd.Index(names))

    def __repr__(self) -> str:
        return str(self._analysis)

    def _repr_html_(self) -> str:
        return "".join(
            f"<h4>{escape(each.title)}</h4><p>{'<br>'.join(map(escape, each.sentences))}</p>"
            for each in self._analysis.insights
        )
