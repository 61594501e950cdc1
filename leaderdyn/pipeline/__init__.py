"""The parts of `analysis.py`: what is selected, what is found, and the tables and summary made of it."""
