"""What the command says on the error stream."""

import sys


def say(message: str) -> None:
    """Print one line that begins with the command's name."""
    print("fsr:", " ".join(message.split()), file=sys.stderr)
