"""What is drawn of a design: one scene for the viewer, the picture and the live preview."""
