"""A rigid body with a spherical foot, rocking in a spherical cup in the plane of the load.

Axes are the stand's, with the origin at the upright body's pole. Tilts and moments are positive
when they turn the top towards +x. Units are mm, N, s, radians and tonnes.
"""
