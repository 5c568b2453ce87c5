"""Thin-walled section theory, as a reference for the bounds on a section of unknown shape."""

from dataclasses import dataclass

import numpy as np

from geomgen.model import Profile
from geomgen.model.sections.shapes import box_outline


@dataclass
class Section:
    """Pairs are for My and Mz, or for Qz and Qy, about the principal axes."""

    profile: Profile
    fibres: np.ndarray
    shear: np.ndarray
    offsets: np.ndarray
    wagner: np.ndarray
    warping: float
    peak_warping: float
    thickest: float
    slenderness: float


def open_section(plates):
    """Each plate is (start, end, thickness, k), and starts at the origin or where another ends."""
    steps = (np.arange(200) + 0.5) / 200
    starts, ends = (np.array([plate[side] for plate in plates], dtype=float) for side in (0, 1))
    thickness, ks = np.array([plate[2:4] for plate in plates]).T
    lengths = np.linalg.norm(ends - starts, axis=1)
    points = starts[:, None] + steps[:, None] * (ends - starts)[:, None]
    weights = np.repeat(thickness * lengths / 200, 200).reshape(-1, 200)
    parents = [next((i for i, e in enumerate(ends) if (e == s).all()), None) for s in starts]
    swept = starts[:, 0] * ends[:, 1] - starts[:, 1] * ends[:, 0]
    omega = np.zeros(weights.shape)
    for index, parent in enumerate(parents):
        before = 0 if parent is None else omega[parent, -1] + swept[parent] / 400
        omega[index] = before + steps * swept[index]

    def integral(values):
        return (weights * values).sum()

    area = weights.sum()
    centroid = np.einsum("ij,ijk->k", weights, points) / area
    points -= centroid
    inertias, axes = np.linalg.eigh(np.einsum("ij,ijk,ijl->kl", weights, points, points))
    (y, z), (iz, iy) = np.moveaxis(points @ axes, -1, 0), inertias
    along_y, along_z = integral(omega * y) / iz, integral(omega * z) / iy
    omega = omega - integral(omega) / area - along_y * y - along_z * z
    centre = np.linalg.det(axes) * np.array([along_z, -along_y]) - centroid @ axes
    shear = []
    for lever, inertia in ((z, iy), (y, iz)):
        flow = np.cumsum((weights * lever)[:, ::-1], axis=1)[:, ::-1]
        for index in reversed(range(len(plates))):
            if parents[index] is not None:
                flow[parents[index]] += flow[index, 0]
        shear.append(np.abs(flow / thickness[:, None]).max() / inertia)
    radius = y**2 + z**2
    wagner = np.array([integral(z * radius) / iy, integral(y * radius) / iz]) / 2 - centre[::-1]
    fibres = np.array([(np.abs(v) + thickness[:, None] / 2).max() for v in (z, y)])
    j = lengths @ thickness**3 / 3
    return Section(
        Profile("plates", area, iy, iz, j, outline=box_outline(*2 * fibres[::-1])),
        fibres,
        np.array(shear),
        np.abs(centre),
        np.abs(wagner),
        integral(omega**2),
        np.abs(omega).max(),
        thickness.max(),
        (lengths / thickness / np.sqrt(ks)).max(),
    )


def random_plates(rng):
    """An I, channel, Z, tee, angle, cross or lipped channel, and whether the bounds cover it."""
    h = rng.uniform(80, 900)
    b, b2 = h * rng.uniform(0.1, 0.6), h * rng.uniform(0.1, 0.6)
    tw = h / rng.uniform(15, 200)
    tf, tf2 = tw * rng.uniform(0.7, 3, 2)
    near = rng.uniform(0.85, 1, 2)
    o, top, web = (0, 0), (0, h), ((0, 0), (0, h), tw, 4)

    def flange(at, width, thickness):
        return [(at, (side * width, at[1]), thickness, 0.43) for side in (1, -1)]

    def leg(at, to, thickness, k=0.43):
        return [(at, to, thickness, k)]

    lips = leg((b, 0), (b, h / 3), tw) + leg((b, h), (b, 2 * h / 3), tw)
    parts = [
        [[web], flange(o, b, tf), flange(top, b, tf)],
        [[web], flange(o, b, tf), flange(top, b2, tf2)],
        [[web], flange(o, b, tf), flange(top, b * near[0], tf * near[1])],
        [[web], flange(o, b, tf), flange(top, b * near[0] / 2, 1.6 * tf * near[1])],
        [[web], leg(o, (b, 0), tf), leg(top, (b, h), tf)],
        [[web], leg(o, (b, 0), tf), leg(top, (-b, h), tf)],
        [leg(o, top, tw), flange(o, b, tf)],
        [leg(o, top, tw), leg(o, (1.5 * b, 0), tw)],
        [leg(o, top, tw), leg(o, (0, -h), tw), flange(o, 1.5 * b, tf)],
        [[web], leg(o, (b, 0), tw, 4), leg(top, (b, h), tw, 4), lips],
    ][rng.integers(10)]
    areas = [sum(np.hypot(*np.subtract(*p[:2])) * p[2] for p in part) for part in parts]
    plates = [plate for part in parts for plate in part]
    walls = [plate[2] for plate in plates]
    return plates, min(areas) >= sum(areas) / 8 and max(walls) <= 3 * min(walls)
