import json
import os

D = {"pen": 2, "tsd": 1.5, "lhs": 4, "neg": 0, "logs": 2, "lstep": 0.2, "cands": (20, 130, 40), "margins": (0.25, 1.0), "lm": -1.0, "ls": 1.3, "t1": 0.0, "open": 60, "pfloor": 0.5, "batch": 60, "rounds": ((0.03, 0.5), (0.02, 0.3), (0.005, 0.1)), "waves": 3}
P = D | json.loads(os.environ.get("TUNE", "{}"))
