import json
import os

P = json.loads(os.environ.get("TUNE", "{}"))
