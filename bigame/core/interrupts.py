"""Ctrl-C and SIGTERM. Either asks for the answer so far, and a second Ctrl-C ends the work.

A second SIGTERM changes nothing, as `timeout` and batch systems send it both to a process and to its group.
"""

import ctypes
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

_STOP_SIGNALS = {signal.SIGINT, signal.SIGTERM}

_owns_process = False
_presses = 0  # counted only in a process of our own, where they add up over all phases
_terminated = False  # once the process is asked to end, every later run stops as it begins
_has_begun = False  # whether a run has begun, whose answer SIGTERM must not cost
_reactions: list[Callable[[], None]] = []  # to SIGTERM, one for each open block


def own_the_process() -> None:
    """Handle both signals for the whole command, and let Ctrl-C end it even while native code holds the GIL."""
    global _owns_process
    if _is_ours_to_handle():
        _owns_process = True
        _install(_interrupt)
    if _sigterm_handler() is signal.SIG_DFL:
        signal.signal(signal.SIGTERM, _terminate_command)


def pressed_twice() -> bool:
    return _presses > 1


def interrupted_status() -> int:
    """The exit status of a command that was ended before it had a result: 128 plus the signal, as shells report it."""
    return 128 + (signal.SIGTERM if _terminated else signal.SIGINT)


@contextmanager
def stop_requests(react: Callable[[], None]) -> Iterator[None]:
    """Call `react` on the first Ctrl-C and on every SIGTERM in the block."""
    with on_sigterm(react), first_ctrl_c(react):
        yield


@contextmanager
def on_sigterm(react: Callable[[], None]) -> Iterator[None]:
    """Call `react` on every SIGTERM in the block. A program that handles or ignores it itself keeps doing so.

    A worker of `multiprocessing` still dies of it, as that is how its pool is closed.
    """
    global _has_begun
    usual, pools = _sigterm_handler(), sys.modules.get("multiprocessing")
    is_worker = pools is not None and pools.parent_process() is not None
    if is_worker or usual not in (signal.SIG_DFL, _terminate_run, _terminate_command):
        yield
        return
    _has_begun = True
    _reactions.append(react)
    try:
        if usual is signal.SIG_DFL:
            signal.signal(signal.SIGTERM, _terminate_run)
        if _terminated:
            react()
        yield
    finally:
        if usual is signal.SIG_DFL and _sigterm_handler() is _terminate_run:
            signal.signal(signal.SIGTERM, usual)
        _reactions.remove(react)


@contextmanager
def deaf_children() -> Iterator[None]:
    """Threads and processes started in here inherit both signals as blocked, so that these reach only the run."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, _STOP_SIGNALS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def leave_stopping_to_the_parent() -> None:
    """Disregard both signals in a process that `deaf_children` started, but let its own children hear them."""
    for number in _STOP_SIGNALS:
        signal.signal(number, _disregard)
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOP_SIGNALS)


@contextmanager
def first_ctrl_c(react: Callable[[], None]) -> Iterator[None]:
    """Call `react` on the first Ctrl-C in the block. Later ones raise `KeyboardInterrupt` as usual."""
    if _presses or not _is_ours_to_handle():
        yield
        return
    usual = signal.getsignal(signal.SIGINT)

    def handle(*_: object) -> None:
        global _presses
        _presses += _owns_process
        _install(usual)
        react()

    _install(handle)
    try:
        yield
    finally:
        _install(usual)


def _interrupt(*_: object) -> None:
    global _presses
    _presses += 1
    _install(_interrupt)
    raise KeyboardInterrupt


def _terminate_run(*_: object) -> None:
    global _terminated
    _terminated = True
    for react in _reactions:
        react()


def _terminate_command(*_: object) -> None:
    """Before the first run there is nothing to save. After it, the command goes on until its files are written."""
    is_first = not _terminated
    _terminate_run()
    if is_first and not _has_begun:
        raise KeyboardInterrupt("Terminated before there was a result.")


def _disregard(*_: object) -> None:
    pass


def _sigterm_handler() -> object:
    """The present handler, or None on a thread that cannot change it."""
    return signal.getsignal(signal.SIGTERM) if threading.current_thread() is threading.main_thread() else None


def _restore_sigterm() -> None:
    """A process that an oracle forks must still end on SIGTERM, which is how `multiprocessing` closes a pool."""
    if _sigterm_handler() in (_terminate_run, _terminate_command, _disregard):
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_restore_sigterm)


def _is_ours_to_handle() -> bool:
    """A program that handles or ignores Ctrl-C itself keeps doing so."""
    is_main = threading.current_thread() is threading.main_thread()
    return is_main and signal.getsignal(signal.SIGINT) in (signal.default_int_handler, _interrupt)


def _install(handler: object) -> None:
    signal.signal(signal.SIGINT, handler)  # type: ignore[arg-type]
    if _owns_process:
        # Python's handlers wait for the GIL. With System V's rules the native one lapses as it fires, so a Ctrl-C
        # that comes before Python has answered the last ends the process.
        with suppress(AttributeError, OSError, TypeError):  # not every C library has this call
            current = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_int)(("PyOS_getsig", ctypes.pythonapi))
            ctypes.CDLL(None).sysv_signal(signal.SIGINT, ctypes.c_void_p(current(signal.SIGINT)))
