"""The native solver for frames and trusses. docs/native-frames.md gives the theory."""
