"""An external program as the source of a problem's values."""
