"""Checks of figures and columns against each other. Each finds input that was probably misread."""
