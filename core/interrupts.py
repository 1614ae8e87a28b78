"""Ctrl-C, and any other exception that a signal's handler raises, brought out whole and at a safe place.

Python raises such an exception wherever the main thread happens to be. CasADi and some imports swallow it, and a model
that is being rewritten is left broken. So the handlers are watched, and what one raises is kept until it is out.
"""

import _thread
import io
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import Enum, auto
from types import FrameType

_PATIENCE, _AGAIN = 0.5, 0.05  # seconds: the longest wait for a safe place, and between later tries
_SIGNALS = sorted({int(number) for number in signal.Signals} & set(signal.valid_signals()))


class _Raised(Enum):
    AT_ONCE = auto()
    WHEN_OVERDUE = auto()  # or at a checkpoint
    AT_CHECKPOINT = auto()


class _Watch:
    """Stands in for every signal handler that is written in Python."""

    def __init__(self, is_final: bool) -> None:
        self.error: BaseException | None = None
        self.raised, self.is_hushing, self.is_final = _Raised.AT_CHECKPOINT, False, is_final
        self._handlers: dict[int, Callable[[int, FrameType | None], object]] = {}
        self._ended, self._reminding = threading.Event(), list[threading.Thread]()
        self._is_reminder = self._is_overdue = self.is_finishing = False

    def begin(self) -> None:
        self._hook, sys.unraisablehook = sys.unraisablehook, self._unraisable
        for number in _SIGNALS:
            if callable(handler := signal.getsignal(number)):
                self._handlers[number] = handler
                signal.signal(number, self)

    def end(self) -> None:
        self._ended.set()
        for thread in self._reminding:
            thread.join()
        sys.unraisablehook = self._hook
        for number, handler in self._handlers.items():
            if self._stands_in(number):
                signal.signal(number, handler)

    def _stands_in(self, number: int) -> bool:
        """Whether this still handles a signal. A handler may have put another in its place."""
        return signal.getsignal(number) is self

    def __call__(self, number: int, frame: FrameType | None) -> None:
        if self._is_reminder:
            self._is_reminder, self._is_overdue = False, True
        else:
            try:
                self._handlers[number](number, frame)
                return
            except BaseException as error:
                if self._is_overdue:  # a second Ctrl-C cuts even the clearing up short
                    raise
                self._keep(error, number)
        is_due = self.raised is _Raised.AT_ONCE or (self.raised is _Raised.WHEN_OVERDUE and self._is_overdue)
        if is_due and not self._ended.is_set():
            self.raise_pending()

    def _keep(self, error: BaseException, number: int) -> None:
        if self.error is None:
            self.error = error
            if self.is_hushing:
                sys.stderr = io.StringIO()
            if not self._ended.is_set():
                self._reminding.append(threading.Thread(target=self._remind, args=[number], daemon=True))
                self._reminding[0].start()

    def _remind(self, number: int) -> None:
        wait = _PATIENCE
        while not self._ended.wait(wait) and self._stands_in(number):
            self._is_reminder, wait = True, _AGAIN
            _thread.interrupt_main(signal.Signals(number))

    def _unraisable(self, details: "sys.UnraisableHookArgs") -> None:
        """Python prints and drops what is raised in a finaliser. Ours will be raised again."""
        if self.error is None:
            self._hook(details)

    @property
    def may_raise(self) -> bool:
        """Whether there is an interrupt, and it has waited long enough for any work that is being finished."""
        return self.error is not None and (self._is_overdue or not self.is_finishing)

    def raise_pending(self) -> None:
        """Raise the waiting interrupt, unless it is propagating already, as through a ``finally`` block."""
        passing = sys.exception()
        while passing is not None and passing is not self.error:
            passing = passing.__context__
        if self.error is not None and self.may_raise and passing is None:
            raise self.error from None


_watch: _Watch | None = None


@contextmanager
def interruptible(hush: bool = False, is_final: bool = False) -> Iterator[None]:
    """Around work that may be dropped at any moment. An interrupt is raised at once, and again if it is swallowed.

    With ``hush``, whatever the work then prints on standard error is dropped. With ``is_final``, the process ends
    after an interrupt, so nothing within holds one back.
    """
    yield from _watched(_Raised.AT_ONCE, hush, is_final)


@contextmanager
def deferring_interrupts() -> Iterator[None]:
    """Around work that changes a model. An interrupt waits for a :func:`checkpoint`, but for half a second at most."""
    yield from _watched(_Raised.WHEN_OVERDUE)


@contextmanager
def holding_interrupts() -> Iterator[None]:
    """Around work that cannot be begun again, such as an import. Only a second interrupt cuts it short."""
    yield from _watched(_Raised.AT_ONCE if _watch and _watch.is_final else _Raised.AT_CHECKPOINT)


@contextmanager
def finishing_if_quick() -> Iterator[None]:
    """Around work whose outcome is worth keeping. An interrupt lets it go on to its end, for half a second at most."""
    with deferring_interrupts():
        if (watch := _watch) is None or not _is_main():
            yield
            return
        before, watch.is_finishing = watch.is_finishing, True
        try:
            yield
        finally:
            watch.is_finishing = before


def checkpoint() -> None:
    """Raise any interrupt that is waiting. Call this where the model is in a consistent state."""
    if _watch is not None and _watch.error is not None and _is_main():
        _watch.raise_pending()


def is_watching() -> bool:
    return _watch is not None


def _is_main() -> bool:
    """Whether this is the main thread, which alone runs signal handlers."""
    return threading.current_thread() is threading.main_thread()


def _watched(raised: _Raised, hush: bool = False, is_final: bool = False) -> Iterator[None]:
    global _watch
    if not _is_main():
        yield
        return
    checkpoint()
    is_outermost, watch = _watch is None, _watch or _Watch(is_final)
    before, is_clearing_up, stderr = (watch.raised, watch.is_hushing), watch.may_raise, sys.stderr
    try:
        if is_outermost:
            _watch = watch
            watch.begin()
        watch.raised, watch.is_hushing = raised, hush
        if raised is _Raised.AT_ONCE:
            checkpoint()
        yield
    finally:
        watch.raised, watch.is_hushing = before
        if hush:
            sys.stderr = stderr
        if is_outermost:
            _watch = None
            watch.end()
        if watch.error is not None and watch.may_raise and not is_clearing_up and sys.exception() is not watch.error:
            raise watch.error from None  # in place of a return, or of whatever error a library has made of it
