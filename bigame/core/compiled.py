"""The `kernel` decorator: Numba compilation with a cache that stays right and works from a read-only install."""

import hashlib
import logging
import os
import tempfile
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, overload

from bigame.core.clock import CLOCK, off_clock

Function = TypeVar("Function", bound=Callable[..., Any])
log = logging.getLogger("bigame")


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(**options: Any) -> Callable[[Function], Function]: ...
def kernel(function: Any = None, /, **options: Any) -> Any:
    """Compile a function on its first call, cache it on disk, and run it without the GIL.

    Options go to `numba.njit`. Decorating imports Numba, so import a module of kernels late.
    """
    if function is None:
        return partial(kernel, **options)
    with off_clock():
        numba = _numba()
        folder = _cache_folder(Path(function.__code__.co_filename).parent)
        users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder or ""
        defaults = {"cache": folder is not None, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
        try:
            return numba.njit(**defaults | options)(function)
        finally:
            numba.config.CACHE_DIR = users_folder


@cache
def _numba() -> ModuleType:
    import numba
    from numba.core import event

    class StopsClock(event.Listener):
        def on_start(self, _: object) -> None:
            CLOCK.pause()

        def on_end(self, _: object) -> None:
            CLOCK.resume()

    class Announces(event.Listener):
        def on_start(self, _: object) -> None:
            _announce()

        def on_end(self, _: object) -> None:
            pass

    event.register("numba:compiler_lock", StopsClock())
    event.register("numba:compile", Announces())
    return numba


@cache
def _announce() -> None:
    log.info("Compiling for this machine. This takes some seconds, once; later runs use the cache.")


@cache
def _cache_folder(sources: Path) -> str | None:
    """Name a writable folder after all kernels in `sources`, since Numba misses edits to a callee's file."""
    from platformdirs import user_cache_dir

    texts = (path.read_bytes() for path in sorted(sources.glob("*.py")))
    digest = hashlib.sha256(b"".join(text for text in texts if b"@kernel" in text)).hexdigest()[:16]
    for root in (os.environ.get("NUMBA_CACHE_DIR"), user_cache_dir("bigame"), sources / "__pycache__"):
        if root:
            folder = Path(root, f"{sources.name}-{digest}")
            try:
                folder.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()
            except OSError:
                continue
            return str(folder)
    log.warning("Compiled code cannot be cached, so every run compiles. Set NUMBA_CACHE_DIR to a writable folder.")
    return None
