"""An executor on a Dask cluster."""

import contextlib
import logging
from collections.abc import Iterator
from concurrent.futures import Executor

from .._errors import InputError, warn

_CONNECT_SECONDS = 10


@contextlib.contextmanager
def dask_executor(address: str) -> Iterator[Executor]:
    """Connect to a running scheduler, for the length of the block."""
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask. Run: pip install 'amoeboid[cluster]'") from None
    # The client logs a traceback for a lost scheduler, which the sweep reports in its own words.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {address!r} ({error}). Start one with "
            "`dask scheduler`, and give the address that it prints, such as tcp://127.0.0.1:8786."
        ) from None
    with contextlib.closing(client):
        if not client.nthreads():
            warn(f"The scheduler has no workers yet. The sweep waits for: dask worker {address}")
        yield client.get_executor(pure=False)
