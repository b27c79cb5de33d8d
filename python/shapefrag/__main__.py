"""The `shapefrag` command."""

import signal
import sys

from . import _native


def main() -> None:
    # Python's own handler would run only once the command has returned.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.run(sys.argv))


if __name__ == "__main__":
    main()
