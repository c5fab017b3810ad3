"""Our changes to Bokeh give what Bokeh itself gives."""

import subprocess
import sys

SCRIPT = """
import sys
from bokeh.document import Document
from bokeh.models import HoverTool
from paretoscope.app import plots
from paretoscope.app.server import speedups

if sys.argv[1:]:
    speedups.apply()
for _ in range(2):
    document, plot = Document(), plots.new_plot("a", tools="pan")
    document.add_root(plot)
    plot.add_tools(HoverTool(renderers=[plots.layer(plot, "chosen", legend_label="b")]))
    print(sorted(model.id for model in document.models), document.to_json(deferred=False))
"""


def test_a_document_holds_the_same_models_and_values():
    plain, changed = (subprocess.check_output([sys.executable, "-P", "-c", SCRIPT, *more]) for more in ([], ["on"]))
    assert plain == changed and b"HoverTool" in plain
