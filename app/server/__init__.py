"""The process that serves the pages: starting it, who may connect, and keeping it quick and small."""
