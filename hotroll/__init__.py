"""Plans hot strip mills, and solves routing problems, with an immune algorithm on islands.

The names in `__all__` are the whole public interface; every subpackage is private.
"""

from hotroll._api.check import check
from hotroll._api.columns import columns
from hotroll._api.editing import WorkingPlan
from hotroll._api.generate import generate
from hotroll._api.init import init
from hotroll._api.problem import Problem
from hotroll._api.report import report
from hotroll._api.result import Result, load
from hotroll._api.solve import solve
from hotroll._api.sweep import sweep
from hotroll._version import __version__
from hotroll.model.errors import HotrollError, InputError
from hotroll.model.plan import Breach
from hotroll.runtime.progress import Progress
from hotroll.sweeps.run import SweepProgress, SweepResult

__all__ = [
    "Breach",
    "HotrollError",
    "InputError",
    "Problem",
    "Progress",
    "Result",
    "SweepProgress",
    "SweepResult",
    "WorkingPlan",
    "__version__",
    "check",
    "columns",
    "generate",
    "init",
    "load",
    "report",
    "solve",
    "sweep",
]
