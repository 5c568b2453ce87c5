"""What plugins implement, and what a family returns. `geomgen.plugin` publishes them."""
