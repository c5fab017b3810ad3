"""Read a table file as people keep it. It lies this low because `minimize` takes one as its start."""
