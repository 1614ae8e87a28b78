"""The start of the ``fumarole`` process, which answers Ctrl-C before anything slow is imported."""

import os
import signal
from contextlib import suppress

from fumarole.interrupts import is_watching

INTERRUPTED = 130


def main() -> None:
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:  # a job in the background ignores it
        signal.signal(signal.SIGINT, _stop)
    from fumarole.app import cli

    cli.main(prog_name="fumarole")


def _stop(*_: object) -> None:
    """Exit at once on Ctrl-C, since before and after a command there is nothing to clear up."""
    if is_watching():
        raise KeyboardInterrupt
    with suppress(OSError):
        os.write(2, b"Interrupted.\n")
    os._exit(INTERRUPTED)
