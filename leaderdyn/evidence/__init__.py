"""Tests of a result against chance, and its scores against a truth."""
