"""Joining or starting a Dask cluster."""

import logging
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from bigame.core.clock import off_clock
from bigame.core.errors import InputError
from bigame.core.interrupts import deaf_children
from bigame.model.settings import Settings

_CONNECT_SECONDS = 10
_CLOSE_SECONDS = 1


@contextmanager
def cluster_client(settings: Settings) -> Iterator[Any]:
    """Join or start a Dask cluster for the length of a `with` block.

    Parameters
    ----------
    settings : Settings
        A run's settings, with `scheduler` or `workers`. A client that the caller gave stays open.

    Yields
    ------
    distributed.Client

    Raises
    ------
    InputError
        If Dask is not installed, or no scheduler answers.
    """
    with ExitStack() as stack:
        with off_clock():
            _start_resource_tracker()
            with deaf_children():
                client = _connect(settings, stack)
        yield client


def _connect(settings: Settings, stack: ExitStack) -> Any:
    try:
        from distributed import Client, LocalCluster
    except ImportError:
        raise InputError("A cluster needs Dask. Install bigame with its extra: pip install '.[cluster]'.") from None
    address = settings.scheduler
    if isinstance(address, Client):
        return address
    if address is None:
        address = stack.enter_context(
            LocalCluster(
                n_workers=settings.workers,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
                worker_dashboard_address=None,
                silence_logs=logging.CRITICAL,
            )
        )
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Check the address, or use --workers N on this machine."
        ) from None
    stack.callback(_close, client)
    return client


def _close(client: Any) -> None:
    """A client whose scheduler is gone would wait for it, and log its attempts."""
    chatter = logging.getLogger("distributed.client")
    was_disabled, chatter.disabled = chatter.disabled, True
    with suppress(OSError, TimeoutError):
        client.close(timeout=_CLOSE_SECONDS)
    chatter.disabled = was_disabled


def _start_resource_tracker() -> None:
    """Its first start unblocks Ctrl-C and SIGTERM, so that must come before the workers are started."""
    if os.name == "posix":
        from multiprocessing import resource_tracker

        resource_tracker.ensure_running()
