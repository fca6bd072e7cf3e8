"""Makes an error of each deprecated call that tanktest makes.

conftest.py puts this folder on PYTHONPATH, so that every command and worker that a test starts loads this
file. PYTHONWARNINGS would not do, since it cannot name a package's modules by a pattern.
"""

import warnings

# The classes of pandas, matplotlib, pydantic, xarray and Bokeh derive from these.
DEPRECATIONS = (DeprecationWarning, PendingDeprecationWarning, FutureWarning)
OUR_MODULES = r"tanktest\."

for category in DEPRECATIONS:
    warnings.filterwarnings("error", category=category, module=OUR_MODULES)
