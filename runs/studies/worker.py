"""The process of one study. It reads its order on standard input, and carries it out."""

from contextlib import suppress

from ...problems import InputError
from ..orders import receive
from .runner import run_study


def main() -> None:
    order, dashboard = receive()
    with suppress(InputError):
        run_study(order.path, order.named, order.scheduler, listener=dashboard.see)


if __name__ == "__main__":
    main()
