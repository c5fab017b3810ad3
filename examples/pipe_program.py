"""Stands in for a simulator: it reads input.json from its working folder and prints `name = value` lines."""

import json
import math
from pathlib import Path

design = json.loads(Path("input.json").read_text())
inner = design["diameter"] / 2000
outer = inner + design["insulation"] / 1000
through_wool, into_air = math.log(outer / inner) / (2 * math.pi * 0.04), 1 / (2 * math.pi * outer * 10)
loss = (180 - 20) / (through_wool + into_air)
print(f"loss = {loss}")
print(f"surface = {20 + loss * into_air}")
