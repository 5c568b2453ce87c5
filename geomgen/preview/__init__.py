"""Looking at a design: once as a file, or live as its spec is edited."""
