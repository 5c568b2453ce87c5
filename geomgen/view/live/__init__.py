"""The live preview, which follows a spec as it is edited."""
