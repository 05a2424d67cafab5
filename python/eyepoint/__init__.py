"""Finds the eye or camera that projects a curve in space onto a flat one, with no matched points and no first guess.

>>> import eyepoint
>>> report = eyepoint.find("t, t^2, t^3", "s, s^2")
>>> report.projections[0].kind
'parallel'

`find` is the main function, and `find_many` runs it in parallel. `judge` tests a given eye, and `sweep` shows how an
answer depends on tolerance and noise. `distance`, `fit`, `project` and `trace` work on curves. `help(eyepoint.Curve)`
lists what may stand for a curve, and `help(eyepoint.Camera)` what may be known of a camera.
"""

from ._camera import Camera, Pose
from ._curve import Curve
from ._errors import Error, EyepointWarning, FileError, GaveUpError, GeometryError, InputError, LimitError
from ._geometry import Distance, Fit, Trace, distance, fit, project, trace
from ._native import __version__
from ._plot import Plot
from ._report import Fibre, Part, Projection, Report, Verdict, Window
from ._solve import find, find_many, judge
from ._sweep import NoiseLevel, StableRange, Study, Sweep, sweep

__all__ = [
    "Camera",
    "Curve",
    "Distance",
    "Error",
    "EyepointWarning",
    "Fibre",
    "FileError",
    "Fit",
    "GaveUpError",
    "GeometryError",
    "InputError",
    "LimitError",
    "NoiseLevel",
    "Part",
    "Plot",
    "Pose",
    "Projection",
    "Report",
    "StableRange",
    "Study",
    "Sweep",
    "Trace",
    "Verdict",
    "Window",
    "__version__",
    "distance",
    "find",
    "find_many",
    "fit",
    "judge",
    "project",
    "sweep",
    "trace",
]

# Tracebacks and pickles then use the public names, so the private files are free to move.
for _name in __all__:
    if isinstance(globals()[_name], type):
        globals()[_name].__module__ = __name__
