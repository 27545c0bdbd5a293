"""Run the command line as ``python -m cs2_sklearn``."""

from .cli import main

if __name__ == "__main__":
    raise SystemExit(main())
