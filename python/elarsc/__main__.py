"""The `elarsc` command."""

import signal
import sys

from . import _native


def main() -> None:
    # Python's own handler would only take note of Ctrl-C until the command returns.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    launcher = [sys.executable, "-P", "-m", "elarsc"]
    sys.exit(_native.main(["elarsc", *sys.argv[1:]], launcher))


if __name__ == "__main__":
    main()
