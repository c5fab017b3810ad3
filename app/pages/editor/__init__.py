"""The editor: a problem as a form."""
