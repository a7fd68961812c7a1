"""The page of `railflow serve`: `web` answers the browser, and `worker` calls the library."""
