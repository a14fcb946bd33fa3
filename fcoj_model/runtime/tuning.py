"""The garbage collector's settings in the processes that fcoj starts. A caller's own process is left alone."""

import atexit
import gc


def tune_process() -> None:
    # The libraries make millions of lasting objects, and by default the collector walks them again and again.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)  # and not once more on the way out
