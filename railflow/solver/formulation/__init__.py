"""The model: items, candidate routes (columns), knapsack rows and objectives."""
