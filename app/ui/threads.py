"""All pages share one thread, and only slow work that touches no page leaves it."""

import asyncio
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

import panel as pn

from ...problems import InputError
from .one_update import one_update

T = TypeVar("T")

_others = ThreadPoolExecutor()


class _AtOnce(ThreadPoolExecutor):
    """Does the work in the caller's thread. An event loop accepts no other class of executor."""

    def submit(self, work: Callable[..., T], /, *arguments: Any, **options: Any) -> Future[T]:
        future: Future[T] = Future()
        try:
            future.set_result(work(*arguments, **options))
        except Exception as error:
            future.set_exception(error)
        return future


def keep_pages_on(loop: asyncio.AbstractEventLoop) -> None:
    """From 3.10 on, Bokeh hands pages to the loop's threads. There, imports of the same library can deadlock,
    and Matplotlib's settings, HoloViews' options and Panel's read-only flags would be changed by two at once."""
    loop.set_default_executor(_AtOnce())


async def aside(work: Callable[[], T]) -> T:
    """Do slow work, which must touch no page, while the pages go on."""
    return await asyncio.wrap_future(_others.submit(work))


async def on_the_page(change: Callable[[], object]) -> None:
    """Change a page after an await, which has given up the lock that Bokeh's models need."""
    document = pn.state.curdoc
    if document is None or not document.session_context:
        change()
        return
    done: Future[None] = Future()

    def run() -> None:
        try:
            with one_update():
                change()
        except InputError as error:
            done.set_exception(error)
        finally:
            if not done.done():
                done.set_result(None)

    pn.state.execute(run, schedule=True)
    await asyncio.wrap_future(done)
