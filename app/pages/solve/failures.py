"""The failed evaluations of a run."""

from ....runs.run import Run
from ...ui.markup import fragment, number


def failures_html(run: Run) -> str:
    record, names = run.record, [variable.name for variable in run.layout.variables]
    blocks = []
    for k in list(record.failures)[:-31:-1]:
        point = ", ".join(
            f"{name} = {number(value)}" for name, value in list(zip(names, record.x[k], strict=True))[:12]
        )
        blocks.append(
            fragment("text", f"Evaluation {k + 1:,} at {point}", quiet=True)
            + fragment("notice", record.failures[k], "error")
        )
    return fragment("text", "The latest failures. The solver keeps away from these points.") + "".join(blocks)
