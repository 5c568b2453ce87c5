"""The hollow ball node of a space frame: two pressed hemispheres, bolted from the inside."""

from geomgen.families.ball_node.family import BallNodeFamily

__all__ = ["BallNodeFamily"]
