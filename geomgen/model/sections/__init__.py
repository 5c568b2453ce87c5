"""Cross-sections of members: their shapes, properties and catalogues."""
