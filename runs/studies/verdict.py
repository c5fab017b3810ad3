"""A study in two sentences: who leads by hypervolume, and whether the evidence suffices."""

from ...problems.errors import counted, listed
from .results import MEASURES, StudyResults

_SIGNIFICANT = 0.05


def verdict(results: StudyResults) -> str:
    study, medians = results.study, results.medians("hypervolume")
    if not len(medians):
        return "That shows when all runs of a problem have ended."
    if len(study.solvers) == 1:
        return "There is only one solver in this study."
    summary = results.summary()
    rows = summary[summary.measure == MEASURES["hypervolume"][0]]
    solvers, wins, p = list(study.solvers), rows["share best"].tolist(), rows["p against leader"].tolist()
    if not max(wins):
        return "Nobody: no solver's median run has a hypervolume above 0."
    leaders = [solver for solver, share in zip(solvers, wins, strict=True) if share == max(wins)]
    count, so_far = len(medians), " so far" if len(medians) < len(study.problems) else ""
    where = (
        f"on {round(max(wins) * count)} of {count} problems" if count > 1 else f"over {counted(study.seeds, 'seed')}"
    )
    if len(leaders) > 1:
        return f"Nobody{so_far}: each of {listed(leaders)} has the best median hypervolume {where}."
    lead = f"{leaders[0]}{so_far}, with the best median hypervolume {where}."
    rivals = {solver: value for solver, value in zip(solvers, p, strict=True) if solver != leaders[0]}
    unsure = [solver for solver, value in rivals.items() if value >= _SIGNIFICANT]
    if not unsure:
        return f"{lead} The evidence suffices: its difference from each other solver has p < {_SIGNIFICANT}."
    advice = f"more {'problems' if count > 1 else 'seeds'} would tell"
    if sure := [solver for solver in rivals if solver not in unsure]:
        return f"{lead} The evidence suffices against {listed(sure)}, but not against {listed(unsure)}: {advice}."
    corrected = ", corrected for testing several pairs" if len(solvers) > 2 else ""
    return f"{lead} That may be chance (p = {min(rivals.values()):.2g} at best{corrected}): {advice}."
