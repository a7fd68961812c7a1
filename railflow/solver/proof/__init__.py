"""The exact search that closes the gap between the plan and the bound."""
