import asyncio
from concurrent.futures import ThreadPoolExecutor
from threading import get_ident

import pytest
from paretoscope.app.ui.threads import aside, keep_pages_on


def test_what_bokeh_hands_to_the_loop_stays_on_its_thread_and_only_work_put_aside_leaves_it():
    async def threads():
        keep_pages_on(asyncio.get_running_loop())
        with pytest.raises(ValueError, match="one"):
            await asyncio.to_thread(int, "one")
        return await asyncio.to_thread(get_ident), await aside(get_ident), get_ident()

    # Playwright may be running a loop of its own in this thread.
    with ThreadPoolExecutor() as other:
        page, work, loop = other.submit(asyncio.run, threads()).result()
    assert page == loop != work
