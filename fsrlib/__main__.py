"""`python -m fsrlib` is the `fsr` command."""

from fsrlib.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
