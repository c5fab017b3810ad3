"""The parts of the `auto` solver: the working front, and one file for each kind of step."""

import json
import os

T = json.loads(os.environ.get("TUNE", "{}")).get
