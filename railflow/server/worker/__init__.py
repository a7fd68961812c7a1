"""The process that keeps the network loaded, solves, and answers questions about results."""
