"""What the words of a header or a label say."""

import re

from ..name_matching import split_unit


def vocabulary(text: str) -> frozenset[str]:
    return frozenset(text.split())


LOWER_IS_BETTER = vocabulary("""
    cost price expense capex opex lcoe fee rent msrp mass weight loss error err mse rmse mae mape nll perplexity wer fid
    latency delay runtime makespan tardiness downtime risk emission co2 co2e ghg pollution deflection deformation stress
    drag noise vibration waste defect shortage deficit consumption violation regret penalty volatility drawdown
    flops gflops inaccuracy inefficiency toxicity kosten preis gewicht prix coût poids precio coste costo prezzo
""")
HIGHER_IS_BETTER = vocabulary("""
    accuracy acc top1 top5 precision recall auc auroc bleu rouge psnr ssim miou profit revenue npv roi irr sharpe yield
    efficiency stiffness strength score rating quality throughput fps reliability resilience availability durability
    benefit satisfaction comfort safety reward coverage purity lifetime lifespan mpg qualität qualité calidad
""")
#: Things that are measured, but of which either more or less may be wanted.
_OTHER_MEASURES = vocabulary("""
    time duration speed range power energy capacity size length width height depth thickness area volume distance
    temperature pressure life warranty memory storage ram battery performance value effort impact count rate support
    acceleration torque economy return displacement density salary commute delivery
""")
MEASURES = LOWER_IS_BETTER | HIGHER_IS_BETTER | _OTHER_MEASURES
#: Headers of a column that names the options.
NAMING = vocabulary("""
    name option alternative model plan design candidate solution product item variant scenario supplier vendor method
    algorithm label title concept project portfolio policy strategy config configuration system case country city site
    hotel car company offer choice technology material modell nom nombre
""")

_DIRECTIONS = {
    "minimize": r"min\.?|minimi[sz]e|minimum|[↓▼⬇-]|cost|non-?beneficial|(low|lower|less|smaller)( is| the)?( better)?",
    "maximize": r"max\.?|maximi[sz]e|maximum|[↑▲⬆+]|benefit|beneficial|(high|higher|more|larger)( is| the)?( better)?",
}


def words_of(name: str) -> list[str]:
    """The words of a name in lower case and in the singular, with camelCase and underscores taken apart."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", name).casefold().replace("₂", "2")
    words = re.findall(r"[^\W_]+", re.sub(r"\btop[- _](?=\d)", "top", spaced))
    return [word[:-1] if word.endswith("s") and word[:-1] in MEASURES else word for word in words]


def is_naming(header: str) -> bool:
    """Whether a column with this header holds the options' names."""
    words = words_of(split_unit(header)[0])
    return bool(words) and words[-1] in NAMING


def direction_in(cell: str) -> str:
    """ "minimize" or "maximize" if that is all that the cell says."""
    text = cell.strip(" ()[]*\ufe0f").casefold()
    return next((direction for direction, pattern in _DIRECTIONS.items() if re.fullmatch(pattern, text)), "")


def role_of_group(group: str) -> str:
    """What an upper header makes of the columns below it: "objective", "variable", "output", a direction, or ""."""
    roles = {
        "objective": r"objectives?( functions?| values?)?|criteria|goals",
        "variable": r"(decision|design|input)? ?(variables?|parameters?)|decisions|inputs?|levers|constraints?",
        "output": r"outputs?( parameters?)?|responses?|results|metrics",
        "minimize": r"(to )?minimi[sz]e|lower is better",
        "maximize": r"(to )?maximi[sz]e|higher is better",
    }
    return next((role for role, pattern in roles.items() if re.fullmatch(pattern, group.casefold())), "")


def is_output(name: str) -> bool:
    """Whether Design Explorer's prefix marks the column as a result."""
    return bool(re.match(r"out ?:", name, re.IGNORECASE))
