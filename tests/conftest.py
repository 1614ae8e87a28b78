import os
import signal

import pytest

# The models are too small to gain from threads, and the tests already run on every core.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# A shell's background job ignores Ctrl-C, and so would the commands that the tests start and interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def only_our_kinds():
    """A kind that a test or a page of the manual registers is forgotten afterwards."""
    from fumarole.flowsheets.case import kinds

    yield
    if kinds._added:
        kinds._added.clear()
        kinds._named.cache_clear()
        kinds.homes.cache_clear()
