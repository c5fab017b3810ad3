"""The parts of the `auto` solver: the working front, and one file for each kind of step."""
import os, json
T = json.loads(os.environ.get("TUNE", "{}")).get
