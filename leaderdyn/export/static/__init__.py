"""The page's figures, set for print.

plotly needs a browser to write an image, which a server or a cluster seldom has. So the same figure is laid out again
from its description, as plain marks. Those are written as SVG, or painted by matplotlib for PNG and PDF: its own axes
would take a quarter of a second for each figure of a report. `support.py` lists what is covered.
"""
