"""Judge fronts and choose among their points. Arrays in, arrays out.

A front may also be a `Result`, which knows its directions. An array is minimized unless `maximize` says otherwise,
with True or False for each objective. Reference points and goals are in the same direction as the front.
"""

from .decision import best_in_each, by_weights, knee, nearest_to_goals, representatives
from .dominance import non_dominated
from .indicators import (
    delta_spread,
    gamma_spread,
    generational_distance,
    hypervolume,
    igd_plus,
    non_dominated_counts,
    purity,
)
from .profiles import attainment_surface, data_profile, performance_profile

__all__ = [
    "attainment_surface",
    "best_in_each",
    "by_weights",
    "data_profile",
    "delta_spread",
    "gamma_spread",
    "generational_distance",
    "hypervolume",
    "igd_plus",
    "knee",
    "nearest_to_goals",
    "non_dominated",
    "non_dominated_counts",
    "performance_profile",
    "purity",
    "representatives",
]
