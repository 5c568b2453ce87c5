"""Work that runs a spec many times, or makes one spec from another."""
