"""The Decide page: narrow the options down, understand them, and choose one."""
