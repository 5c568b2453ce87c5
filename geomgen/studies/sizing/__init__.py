"""The lightest design that passes its checks."""
