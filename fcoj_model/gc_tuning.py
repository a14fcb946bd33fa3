"""Python's garbage collector, set for the processes that fcoj starts. A caller's own is left alone."""

import atexit
import gc


def tune_collector() -> None:
    """The libraries make millions of lasting objects, and by default it walks them again and again."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)  # and not once more on the way out
