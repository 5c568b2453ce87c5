"""Cases with published answers. `make verification` joins their sections into the docs."""
