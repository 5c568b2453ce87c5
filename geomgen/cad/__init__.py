"""CadQuery helpers: regions, measurements and CAD files."""
