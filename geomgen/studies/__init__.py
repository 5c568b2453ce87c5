"""Studies, which run a spec many times or derive one spec from another."""
