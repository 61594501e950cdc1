"""The page's figures, set for print.

plotly needs a browser to write an image, which a server or a cluster seldom has. So matplotlib redraws the same
figure from its description. `support.py` lists what is covered.
"""
