"""Settings that make the processes that fcoj starts quicker. A caller's own process is left alone."""

import atexit
import gc
import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# Pyomo and Great Expectations each spend over half a second on importing these, for features that few ever use.
_SELDOM_USED = ("scipy.stats", "scipy.integrate", "scipy.spatial", "altair")


class _Deferred(ModuleType):
    """Stands for a module until something in it is asked for. Python's LazyLoader loads at a second `import`."""

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__") and name not in ("__path__", "__all__", "__version__"):
            raise AttributeError(name)  # asked by whatever looks through all modules
        if sys.modules.get(self.__name__) is self:
            del sys.modules[self.__name__]
        return getattr(import_module(self.__name__), name)


def tune_process() -> None:
    # The libraries make millions of lasting objects, and by default the collector walks them again and again.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)  # and not once more on the way out
    for name in _SELDOM_USED:
        sys.modules.setdefault(name, deferred := _Deferred(name))
        deferred.__spec__ = ModuleSpec(name, None)
