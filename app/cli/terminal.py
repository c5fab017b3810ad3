"""Writing to the terminal. Results go to standard output, the rest to standard error."""

import sys


def harmless(text: str, kept: str = "\n\t") -> str:
    """The text without control characters but those `kept`, so that no file or program can steer the terminal."""
    return "".join(c if c.isprintable() or c in kept else " " for c in text)


def say(message: str) -> None:
    print(harmless(message), file=sys.stderr, flush=True)


def warn(*warnings: str) -> None:
    for warning in warnings:
        say(f"Warning: {warning}")


def print_result(text: str) -> None:
    sys.stdout.buffer.write(text.encode())
    sys.stdout.flush()
