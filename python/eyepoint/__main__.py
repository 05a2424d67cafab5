"""The `eyepoint` command, which `python -m eyepoint` runs too."""

import signal
import sys

from . import _native


def main() -> None:
    """Runs the command on `sys.argv`, and exits with its status."""
    # Python's own handler would only note Ctrl-C, and act on it once the command is over.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.run_command(["eyepoint", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
