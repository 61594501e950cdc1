"""The paper's detector: dynamic time warping."""
