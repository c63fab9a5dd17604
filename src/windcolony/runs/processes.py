"""What differs between Windows and the other systems, for processes."""

import contextlib
import os
import signal
import sys
import time

# On Windows, Ctrl-Break reaches every process of a console, and nothing sends SIGTERM.
STOP_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGBREAK") if hasattr(signal, name)]


def wait_for_exit(parent: int) -> None:
    """Return when the process that started this one has ended.

    On Windows, `getppid` stays the same after that, and in a virtual environment it may name a launcher in between.
    """
    if sys.platform == "win32":
        import _winapi

        with contextlib.suppress(OSError):  # It has ended already.
            _winapi.WaitForSingleObject(_winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent), _winapi.INFINITE)
    else:
        while os.getppid() == parent:
            time.sleep(0.3)
