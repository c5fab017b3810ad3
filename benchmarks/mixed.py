"""Small engineering models with named choices, for the comparison with other tools.

Each takes the positions of its choices and then numbers from 0 to 1. It returns objectives and constraints.
"""

import numpy as np

Values = tuple[np.ndarray, np.ndarray]

#: Conductivity in W/mK, price per cubic metre, and embodied carbon in kg per cubic metre.
_LAYERS = np.array([(0.13, 420, 110), (0.022, 260, 140), (0.7, 150, 330), (0.038, 70, 45), (0.045, 160, 12)])
#: Shear modulus and allowed shear stress in MPa, and price per cubic centimetre.
_WIRES = np.array([(69e3, 620, 0.05), (41e3, 380, 0.09), (79e3, 780, 0.02), (43e3, 700, 0.3), (77e3, 950, 0.045)])
#: Best temperature in °C, best pH, and highest growth rate per hour.
_STRAINS = np.array([(36, 5.2, 0.3), (27, 6.9, 0.42), (39, 7.3, 0.5), (30, 5.6, 0.22)])
#: Product per unit of feed, and price per unit.
_FEEDS = np.array([(0.45, 1.0), (0.25, 0.3), (0.5, 2.2)])


def _between(shares: np.ndarray, *ranges: tuple[float, float]) -> np.ndarray:
    low, high = np.array(ranges).T
    return low + shares * (high - low)


def wall(x: np.ndarray) -> Values:
    """Three layers, each of one of five materials: heat loss against price, within limits on depth and carbon."""
    conductivity, price, carbon = _LAYERS[x[:3].astype(int)].T
    depths = _between(x[3:], *[(0.01, 0.2)] * 3)
    loss = 1 / (0.17 + (depths / conductivity).sum())
    return np.array([loss, price @ depths]), np.array([depths.sum() - 0.4, carbon @ depths - 45])


def spring(x: np.ndarray) -> Values:
    """A coil of one of five wires under 400 N: price against stiffness, within its stress and its solid length."""
    modulus, strength, price = _WIRES[int(x[0])]
    wire, index, turns = _between(x[1:], (2, 9), (4, 14), (3, 25))
    stress = (4 * index + 2) / (4 * index - 3) * 8 * 400 * index / (np.pi * wire**2)
    volume = np.pi**2 / 4 * wire**3 * index * (turns + 2) / 1000
    stiffness = modulus * wire / (8 * index**3 * turns)
    return np.array([price * volume, stiffness]), np.array([stress - strength, wire * (turns + 2) - 120])


def fermenter(x: np.ndarray) -> Values:
    """A strain and a feed, and four settings: the most product per hour against the cost of a unit of it."""
    (best_heat, best_ph, fastest), (conversion, price) = _STRAINS[int(x[0])], _FEEDS[int(x[1])]
    heat, ph, feed, hours = _between(x[2:], (22, 42), (4.5, 8), (10, 200), (12, 96))
    comfort = np.exp(-(((heat - best_heat) / 9) ** 2) - ((ph - best_ph) / 1.8) ** 2)
    growth = fastest * comfort * feed / (5 + feed + feed**2 / 120)
    product = conversion * feed / (1 + 30 * np.exp(-growth * hours))
    return np.array([-product / (hours + 8), (price * feed + hours * heat / 40) / product]), np.zeros(0)


#: Each model with the numbers of its choices, and how many other variables it has.
MODELS = {"wall": (wall, (5, 5, 5), 3), "spring": (spring, (5,), 3), "fermenter": (fermenter, (4, 3), 4)}
