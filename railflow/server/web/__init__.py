"""The process that listens to the browser. It holds no network, and imports no solver."""
