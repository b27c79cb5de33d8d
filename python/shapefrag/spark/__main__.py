"""`python -m shapefrag.spark`, and the script for `spark-submit`."""

import sys

from shapefrag.spark._command import main

if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
