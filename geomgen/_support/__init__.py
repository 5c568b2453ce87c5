"""Small services that know nothing of structures: names, wording, events and processes."""
