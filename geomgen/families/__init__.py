"""The families of structures. Each makes a Design from its parameters."""
