"""Points in round numbers near a given one, the nearest first."""

import heapq

import numpy as np

#: How many round values on each side of a coordinate are considered.
_REACH = 3


def round_steps(x: np.ndarray, spans: np.ndarray, digits: int) -> np.ndarray:
    """For each coordinate, the power of ten that leaves it so many significant digits.

    Where its range has a finite span, a step leaves several values in that range, and a tiny value is not kept tiny.
    """
    with np.errstate(divide="ignore"):
        power, room = np.floor(np.log10(np.abs(x))) + 1 - digits, np.floor(np.log10(spans)) - digits
    power = np.where(np.isfinite(room), power.clip(room - 1, room + 1), power)
    return 10.0 ** np.where(np.isfinite(power), power, -digits)


def _round_values(value: float, step: float, lower: float, upper: float) -> list[float]:
    if not step:
        return [value]
    multiples = round(value / step) + np.arange(-_REACH, _REACH + 1)
    values = {float(f"{multiple * step:.14g}") for multiple in multiples}
    # A bound is a number that the person wrote, and so round enough.
    allowed = {min(max(each, lower), upper) for each in values}
    return sorted(allowed, key=lambda each: (abs(each - value), each))


def round_points(x: np.ndarray, steps: np.ndarray, lower: np.ndarray, upper: np.ndarray, count: int) -> np.ndarray:
    """Up to `count` points within the bounds, by their distance from `x` in steps. A step of 0 keeps a coordinate."""
    values = [_round_values(*each) for each in zip(x.tolist(), steps, lower, upper, strict=True)]
    costs = [((np.array(own) - at) / (step or 1)) ** 2 for own, at, step in zip(values, x, steps, strict=True)]
    nearest, points = np.array([own[0] for own in values]), []
    # A point is told by its departures from the nearest: (coordinate, which of its values), in rising order.
    waiting: list[tuple[float, tuple[tuple[int, int], ...]]] = [(0.0, ())]
    while waiting and len(points) < count:
        cost, departures = heapq.heappop(waiting)
        points.append(nearest.copy())
        for k, position in departures:
            points[-1][k] = values[k][position]
        last, position = departures[-1] if departures else (-1, 0)
        onward = [(*departures, (k, 1)) for k in range(last + 1, len(x))]
        onward += [(*departures[:-1], (last, position + 1))] if departures else []
        for each in onward:
            k, position = each[-1]
            if position < len(values[k]):
                heapq.heappush(waiting, (cost + costs[k][position] - costs[k][position - 1], each))
    return np.array(points)
