"""The LP relaxation over all routes, which gives prices and the lower bound."""
