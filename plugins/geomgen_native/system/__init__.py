"""The equations of a model: degrees of freedom, constraints, assembly and condensation."""
