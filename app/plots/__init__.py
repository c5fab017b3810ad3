"""Each plot, declared once as a HoloViews element that is made from data."""
