"""HTML whose controls call back. It is how every page takes what a person types and clicks.

| attribute of a control | meaning |
| --- | --- |
| `data-do`, `data-key` | the action to call, and its key. A field sends its value on Enter, or when it is left. |
| `name`, without `data-do` | a field of a `Form`. The values of all fields go with every click. |
| `data-many` | on tick boxes of one name: their value is the list of those ticked |
| `data-from` | on a button: the name of the field whose value it sends |
| `data-live` | send the value whenever typing pauses, or while a slider is dragged |
| `data-saved` | on the field of an entry: its value in the file, which the entry is meant to replace |
| `data-repeats` | a quick second click is meant, as on Next. Elsewhere a double click counts once. |
| `data-resets` | a list that goes back to its first line |
| `data-onward`, `data-paste` | Enter goes to the next empty field; the action that takes a pasted block of cells |
| `data-opens`, `data-closes` | open the `dialog` with this `data-id`; close it |
| `data-id` | tells an element from its siblings when new HTML is merged in |
| `data-reveal` | on a phone, it is scrolled into view when this value changes; with `data-far`, on any screen |
| `data-pictures` | with a row after it, the address of the picture that is shown while the mouse is over that row |
| `data-focus`, `data-mistake` | gets the keyboard when it appears; where the mistake of an action is shown |
"""

from collections.abc import Awaitable, Callable, Iterator, Mapping
from contextlib import contextmanager
from inspect import isawaitable
from typing import Any, ClassVar, NamedTuple, Protocol

import param

from ... import assets
from ...problems import InputError, limits
from .markup import sentence
from .messages import Answering
from .threads import on_the_page

#: Takes a control's key and value; for an upload, the file's name and bytes. It may raise `InputError`, and may
#: return a `Download`, or a coroutine with slow work, which may return one too.
Action = Callable[[str, Any], object]


class Download(NamedTuple):
    name: str
    content: str | bytes


class Interactive(Answering):
    """New HTML is merged into the old, so that focus and typing survive. A hundred controls cost as one widget."""

    html: Any = param.String(default="")
    #: Why the last action was refused.
    mistake: Any = param.String(default="")
    #: The actions that are entries, and the `target` that they go to instead of here. See pages/saved_entries.py.
    entries: Any = param.List(default=[])
    target: Any = param.String(default="")
    #: The name under which its fields outlast a reload.
    form: Any = param.String(default="")
    #: See `Frame.link`. Elements with a `data-row` take part.
    link: Any = param.String(default="")
    most_bytes: Any = param.Integer(default=limits.UPLOAD_BYTES)

    _esm = assets.scripts(*assets.COMPONENTS["form"])
    _stylesheets: ClassVar[list[str]] = [assets.read("page.css"), assets.read("interactive.css")]

    def __init__(self, actions: Mapping[str, Action] | None = None, **options: Any) -> None:
        super().__init__(**{"sizing_mode": "stretch_width", "margin": (2, 10)} | options)
        self._actions = actions or {}
        self._upload = bytearray()

    def carry_out(self, message: dict[str, Any]) -> Awaitable[None] | None:
        self.mistake = ""
        with self.catching():
            outcome = self._act(message)
            if isinstance(outcome, Download):
                self._offer(outcome)
            elif isawaitable(outcome):
                return self._await(outcome)
        return None

    @contextmanager
    def catching(self) -> Iterator[None]:
        """Show a user's mistake in this pane, if one is raised."""
        try:
            yield
        except InputError as error:
            self.mistake = sentence(str(error))

    def _act(self, message: dict[str, Any]) -> object:
        action = self._actions.get(message.get("do", ""))
        if action is None:
            return None
        if "part" not in message:
            return action(message["key"], message.get("value"))
        limits.check(message["size"], limits.UPLOAD_BYTES, "bytes in an upload")
        self._upload[message["start"] :] = message["part"]
        if len(self._upload) < message["size"]:
            return None
        content = bytes(self._upload)
        self._upload.clear()
        return action(message["key"], content)

    async def _await(self, work: Awaitable[object]) -> None:
        with self.catching():
            if isinstance(outcome := await work, Download):
                await on_the_page(lambda: self._offer(outcome))

    def _offer(self, file: Download) -> None:
        content = file.content.encode() if isinstance(file.content, str) else file.content
        self._send_msg({"name": file.name, "content": content})


class FormState(Protocol):
    def take(self, fields: Mapping[str, Any]) -> None:
        """Set what these fields stand for."""


class Form(Interactive):
    """Fields that show a state. Before an action is called, the state takes what they held at the click."""

    def __init__(
        self, form: str, state: FormState, draw: Callable[[], str], actions: Mapping[str, Action], **options: Any
    ) -> None:
        super().__init__(actions, form=form, **options)
        self._state = state
        self._draw = draw
        self._newest = 0

    def refresh(self) -> None:
        self.html = self._draw()

    def _act(self, message: dict[str, Any]) -> object:
        try:
            # Panel can let a message overtake one that waits.
            if "do" in message or message["id"] > self._newest:
                self._state.take(message.get("fields", {}))
            self._newest = max(self._newest, message["id"])
            return super()._act(message)
        finally:
            self.refresh()

    async def _await(self, work: Awaitable[object]) -> None:
        try:
            await super()._await(work)
        finally:
            self.refresh()
