"""Every limit on what users bring. docs/hosting.md lists them, and a test keeps the two in step."""

from .errors import InputError

FORMULA_LENGTH = 20_000
FORMULA_NESTING = 60
#: Terms of all sums, products and repeated constraints of one problem.
FORMULA_TERMS = 500_000
DEFINITIONS = 2_000
VARIABLES = 2_000
OBJECTIVES = 30
CONSTRAINTS = 5_000
#: Outputs that are kept beside the objectives and constraints.
EXTRAS = 200
#: Of an exercise.
TASKS = 20
#: Values that a variable's `step` leaves it.
STEPS = 100_000
EVALUATIONS = 10_000_000
WORKERS = 1_024
PROBLEM_FILE_BYTES = 250_000
UPLOAD_BYTES = 200_000_000
UNPACKED_BYTES = 400_000_000
#: Pictures, texts and files: of one design, the bytes of each, and those of all in a run.
ATTACHMENTS = 20
ATTACHMENT_BYTES = 10_000_000
RUN_ATTACHMENT_BYTES = 150_000_000
TABLE_ROWS = 2_000_000
TABLE_COLUMNS = 5_000
TABLE_CELLS = 20_000_000
#: Of an interactive file: its options times its columns, the bytes of its pictures, and the length of a replayed run.
SENT_CELLS = 1_000_000
SENT_PICTURE_BYTES = 20_000_000
REPLAYED_EVALUATIONS = 50_000
#: Of one tolerance test.
SAMPLES = 100_000
STUDY_RUNS = 50_000
#: Of experiments by hand: the designs of one campaign, those that are suggested at once, and a list to pick from.
DESIGNS = 10_000
SUGGESTIONS = 400
CANDIDATES = 200_000


def check(count: float, limit: int, what: str) -> None:
    """Refuse `count` of `what` if that is over the limit."""
    if count > limit:
        raise InputError(f"{count:,.0f} {what} are more than the limit of {limit:,}")
