// Cutting triangles, segments and points by a plane across one axis.
// A plane is {axis, at, side}: what lies where side * (coordinate - at) <= 0 is kept.

const beyond = (plane, xyz, index) => plane.side * (xyz[3 * index + plane.axis] - plane.at);
const mix = (values, width, a, b, t) =>
  Array.from({length: width}, (_, k) => values[width * a + k] * (1 - t) + values[width * b + k] * t);

/** The kept part of {vertices, triangles, values}, and the rim of the cut as pairs of points. */
function cutSurface(surface, plane) {
  if (!plane) return {...surface, rim: []};
  const vertices = Array.from(surface.vertices), triangles = [], rim = [];
  const values = surface.values && Array.from(surface.values);
  for (let first = 0; first < surface.triangles.length; first += 3) {
    const kept = [], crossings = [];
    for (let k = 0; k < 3; k++) {
      const a = surface.triangles[first + k], b = surface.triangles[first + (k + 1) % 3];
      const da = beyond(plane, vertices, a), db = beyond(plane, vertices, b);
      if (da <= 0) kept.push(a);
      if ((da <= 0) === (db <= 0)) continue;
      // From the kept end, so that both triangles on an edge find the same point.
      const [from, to, t] = da <= 0 ? [a, b, da / (da - db)] : [b, a, db / (db - da)];
      const point = mix(vertices, 3, from, to, t);
      kept.push(vertices.length / 3);
      vertices.push(...point);
      values?.push(...mix(values, 1, from, to, t));
      crossings.push(point);
    }
    for (let k = 2; k < kept.length; k++) triangles.push(kept[0], kept[k - 1], kept[k]);
    if (crossings.length) rim.push(crossings);
  }
  const used = new Map(triangles.map((old) => [old, 0]));
  [...used.keys()].forEach((old, index) => used.set(old, index));
  return {
    vertices: [...used.keys()].flatMap((old) => vertices.slice(3 * old, 3 * old + 3)),
    values: values && [...used.keys()].map((old) => values[old]),
    triangles: triangles.map((old) => used.get(old)),
    rim,
  };
}

/** Fills a rim with trapezoids by the even-odd rule, which needs no closed loops. */
function capSurface(rim, plane) {
  const u = (plane.axis + 1) % 3, v = (plane.axis + 2) % 3, vertices = [], triangles = [];
  const waiting = rim.map((ends) => [...ends].sort((a, b) => a[v] - b[v])).sort((a, b) => b[0][v] - a[0][v]);
  const levels = [...new Set(rim.flat().map((point) => point[v]))].sort((a, b) => a - b);
  const at = ([a, b], level) => mix([...a, ...b], 3, 0, 1, (level - a[v]) / (b[v] - a[v]));
  let open = [];
  for (let i = 1; i < levels.length; i++) {
    const low = levels[i - 1], high = levels[i];
    while (waiting.length && waiting.at(-1)[0][v] <= low) open.push(waiting.pop());
    open = open.filter((ends) => ends[1][v] >= high);
    const sides = open.map((ends) => [at(ends, low), at(ends, high)]);
    sides.sort((a, b) => a[0][u] + a[1][u] - b[0][u] - b[1][u]);
    for (let k = 0; k + 1 < sides.length && sides.length % 2 === 0; k += 2) {
      const first = vertices.length / 3;
      vertices.push(...sides[k].flat(), ...sides[k + 1].flat());
      triangles.push(first, first + 2, first + 1, first + 1, first + 2, first + 3);
    }
  }
  return {vertices, triangles};
}

/** The kept part of segments, given as two points each, with a value at each point. */
function cutSegments(points, plane, values) {
  if (!plane) return {points, values};
  const kept = {points: [], values: values && []};
  for (let a = 0; a < points.length / 3; a += 2) {
    const da = beyond(plane, points, a), db = beyond(plane, points, a + 1);
    if (da > 0 && db > 0) continue;
    for (const t of [da > 0 ? da / (da - db) : 0, db > 0 ? da / (da - db) : 1]) {
      kept.points.push(...mix(points, 3, a, a + 1, t));
      kept.values?.push(...mix(values, 1, a, a + 1, t));
    }
  }
  return kept;
}

const cutPoints = (points, plane) =>
  plane ? points.filter((_, i) => beyond(plane, points, Math.floor(i / 3)) <= 0) : points;
