"""Design-code loads and checks."""
