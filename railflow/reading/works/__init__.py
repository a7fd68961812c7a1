"""Events from files: scenarios, and works tables with one event a row."""
