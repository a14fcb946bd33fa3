"""The imports that a command puts off still work when something asks for them."""

import subprocess
import sys

SCRIPT = """
import sys
from fcoj_model.runtime.tuning import tune_process
tune_process()
import scipy.stats
from scipy import stats
assert "scipy.optimize" not in sys.modules, "scipy.stats was loaded before it was used"
from scipy.integrate import quad
print(stats.norm.cdf(0), scipy.stats.norm.ppf(0.5), quad(lambda x: 2 * x, 0, 3)[0])
"""


def test_a_deferred_module_loads_when_it_is_used():
    done = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True)
    assert (done.stderr, done.stdout.split()) == ("", ["0.5", "0.0", "9.0"])
