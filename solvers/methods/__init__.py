"""One file per method."""

from .augmented_lagrangian import AugmentedLagrangian
from .auto import Auto
from .dfmo import Dfmo
from .dms import Dms
from .dms_filter_ir import DmsFilterIr
from .fpga import Fpga
from .moif import Moif
from .mopg import Mopg
from .nsga2 import Nsga2
from .nsma import Nsma

BUILT_IN = (Auto, DmsFilterIr, Dms, Dfmo, Moif, Nsma, Nsga2, Fpga, Mopg, AugmentedLagrangian)
