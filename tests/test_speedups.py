"""Our changes to Bokeh give what Bokeh itself gives, and fail if a name that they use has gone."""

import subprocess
import sys

SCRIPT = """
import sys
import holoviews as hv
from bokeh.document import Document
from paretoscope.app.plots.comparison import bands
from paretoscope.app.server import speedups
import numpy as np

if sys.argv[1:]:
    speedups.apply()
for _ in range(2):
    document = Document()
    document.add_root(hv.render(bands({"a": ([1, 2], np.eye(2))}, "b", "c")))
    print(sorted(model.id for model in document.models), document.to_json(deferred=False)["roots"])
"""


def test_a_document_holds_the_same_models_and_values():
    plain, changed = (subprocess.check_output([sys.executable, "-P", "-c", SCRIPT, *more]) for more in ([], ["on"]))
    assert plain == changed and b"GlyphRenderer" in plain
