"""Loading quickly, since the first formula of the day waits for it."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_OPTIONAL_TO_XLWINGS = ("pandas", "matplotlib", "PIL", "plotly", "polars")


@contextmanager
def without_xlwings_extras() -> Iterator[None]:
    """xlwings imports each of these that is installed, for converters that we never use."""
    hidden = [name for name in _OPTIONAL_TO_XLWINGS if name not in sys.modules]
    # Python refuses to import a name that stands for None.
    sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]
    try:
        with without_collecting():
            yield
    finally:
        for name in hidden:
            del sys.modules[name]


@contextmanager
def without_collecting() -> Iterator[None]:
    """Modules last as long as the process, so searching them for garbage is wasted time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        if was_enabled:
            gc.enable()
