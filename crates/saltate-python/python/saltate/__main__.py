"""The `saltate` command."""

import os
import signal
import sys

from . import _native


def main(command: str | None = None) -> int:
    # Python's own handler would only take note of Ctrl-C.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.main([os.path.abspath(command or sys.argv[0]), *sys.argv[1:]])


if __name__ == "__main__":
    import sysconfig

    sys.exit(main(os.path.join(sysconfig.get_path("scripts"), "saltate")))
