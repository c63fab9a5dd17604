"""Plots and the result page."""
