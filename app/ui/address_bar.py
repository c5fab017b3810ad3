"""Change the browser's address from the server.

Panel's `location` adds a history entry for each change and two for each new page, which defeats the Back button.
"""

import panel as pn


class AddressBar:
    """Its `layout` must be on the page, and takes no room."""

    def __init__(self) -> None:
        self._shown, self._opened = pn.widgets.TextInput(), pn.widgets.TextInput()
        self._shown.jscallback(value="history.replaceState(null, '', cb_obj.value)")
        self._opened.jscallback(value="location.assign(cb_obj.value)")
        self.layout = pn.Row(self._shown, self._opened, visible=False)

    def show(self, address: str) -> None:
        """Give the open page this address."""
        self._shown.value = address

    def open(self, address: str) -> None:
        """Leave the page, as a link to this address would."""
        self._opened.value = address
