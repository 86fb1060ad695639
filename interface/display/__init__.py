"""How results are shown. It knows them by their plain values and by `views.py`, and imports none."""
