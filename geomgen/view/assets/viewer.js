// What both pages share: reading their data, plotly's traces, and a 3D view that keeps its camera.

const $ = (id) => document.getElementById(id);
const INK = "#1d2733", FONT = {family: "system-ui, sans-serif", size: 12, color: INK};

/** Strings among the children become text, never markup. */
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Plotly reads tags in its labels. */
const plainText = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

const shown = (value) => Math.abs(value) >= 9999.5 && Math.abs(value) < 1e12
  ? Math.round(value).toLocaleString("en").replaceAll(",", "\u00a0") : String(Number(value.toPrecision(4)));

async function unpack({data, arrays}) {
  const text = atob(arrays), bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  const block = await new Response(stream).arrayBuffer();
  const kinds = {f4: Float32Array, i4: Int32Array, i2: Int16Array, i1: Int8Array};
  const revive = (value) => {
    if (value === null || typeof value !== "object") return value;
    if (Array.isArray(value)) return value.map(revive);
    if (value.$array) return new kinds[value.$array](block, value.offset, value.length);
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, revive(item)]));
  };
  return revive(data);
}

const pageData = () => unpack(JSON.parse($("data").textContent));

function columns(flat, names, Kind = Float32Array) {
  return Object.fromEntries([...names].map((name, k) => {
    const column = new Kind(flat.length / 3);
    for (let i = 0; i < column.length; i++) column[i] = flat[3 * i + k];
    return [name, column];
  }));
}

function boundsOf(arrays) {
  const low = [Infinity, Infinity, Infinity], high = [-Infinity, -Infinity, -Infinity];
  for (const xyz of arrays) {
    for (let i = 0; i < xyz.length; i++) {
      low[i % 3] = Math.min(low[i % 3], xyz[i]);
      high[i % 3] = Math.max(high[i % 3], xyz[i]);
    }
  }
  return [low, high];
}

const diagonal = ([low, high]) => Math.hypot(...low.map((value, k) => high[k] - value));

/** Keeps the side away from the first camera. It sits a hair off centre, clear of flat faces. */
function cutPlane(choice, bounds, fraction = 0.5) {
  if (choice === "") return null;
  const axis = Number(choice), [low, high] = bounds;
  return {axis, side: axis === 1 ? -1 : 1, at: low[axis] + (high[axis] - low[axis]) * (fraction + 1.3e-4)};
}

const surfaceTrace = ({vertices, triangles}, style) => ({
  type: "mesh3d", ...columns(vertices, "xyz"), ...columns(triangles, "ijk", Int32Array), hoverinfo: "skip",
  lighting: {ambient: 0.55, diffuse: 0.6, specular: 0.12, roughness: 0.6, fresnel: 0, facenormalsepsilon: 0, vertexnormalsepsilon: 0},
  ...style,
});

/** Plotly joins every point to the next, so a gap follows each pair. */
function gapped(values, gap) {
  const spaced = [];
  for (let i = 0; i < values.length; i += 2) spaced.push(values[i], values[i + 1], gap ?? values[i + 1]);
  return spaced;
}

function segmentTrace(points, line, style) {
  const {x, y, z} = columns(points, "xyz");
  return {type: "scatter3d", mode: "lines", x: gapped(x, NaN), y: gapped(y, NaN), z: gapped(z, NaN), line, hoverinfo: "skip", ...style};
}

const pointTrace = (points, marker, style) =>
  ({type: "scatter3d", mode: "markers", ...columns(points, "xyz"), marker, hoverinfo: "skip", ...style});

const VIEWS = {Iso: [0.498, -0.797, 0.342], Front: [0, -1, 0], Side: [1, 0, 0], Top: [0, -0.001, 1]};

/** Plotly places the light through the projection, so its depth changes sign without perspective. */
const lightFor = ({projection}) => ({x: -3e4, y: 4e4, z: projection.type === "orthographic" ? -1e5 : 1e5});

class View {
  constructor(stage) {
    this.plot = element("div", {className: "plot"});
    this.eye = VIEWS.Iso;
    const buttons = Object.entries(VIEWS).map(([name, eye]) => element("button", {onclick: () => this.look(eye)}, name));
    stage.append(element("div", {className: "views"}, ...buttons), this.plot);
  }

  /** A camera along `eye` that has the bounds fill the view. Only Iso has perspective. */
  fitted() {
    const [x, y, z] = this.eye, flat = Math.hypot(x, y), [low, high] = this.bounds;
    const right = [-y / flat, x / flat, 0], up = [-z * x / flat, -z * y / flat, flat];
    const wide = this.plot.clientWidth / this.plot.clientHeight || 1;
    let reach = 0, distance = 0;
    for (let corner = 0; corner < 8; corner++) {
      const point = low.map((value, k) => (corner >> k & 1 ? 0.5 : -0.5) * (high[k] - value) / diagonal(this.bounds));
      const along = (axis) => axis.reduce((sum, part, k) => sum + part * point[k], 0);
      // Load arrows and dimension labels stand outside the bounds, by up to 0.07 of the diagonal.
      const margin = this.eye === VIEWS.Iso ? 0.02 : 0.08;
      const off = 1.1 * Math.max(Math.abs(along(up)) + margin, (Math.abs(along(right)) + margin) / wide);
      reach = Math.max(reach, off);
      distance = Math.max(distance, off / Math.tan(Math.PI / 8) + along(this.eye));
    }
    // Without perspective plotly zooms by the size of its box, and the view is two units high.
    const [type, away, box] = this.eye === VIEWS.Iso ? ["perspective", distance, 2] : ["orthographic", 4, 2 / reach];
    const camera = {eye: {x: x * away, y: y * away, z: z * away}, center: {x: 0, y: 0, z: 0}, up: {x: 0, y: 0, z: 1}, projection: {type}};
    return {camera, aspectratio: {x: box, y: box, z: box}};
  }

  look(eye) {
    this.eye = eye;
    const {camera, aspectratio} = this.fitted();
    return Plotly.update(this.plot, {lightposition: lightFor(camera)}, {"scene.camera": camera, "scene.aspectratio": aspectratio});
  }

  /** The view as the user left it, even in the middle of a drag. */
  pose() {
    const scene = this.plot._fullLayout?.scene?._scene;
    return scene ? {camera: scene.getCamera(), aspectratio: scene.glplot.getAspectratio()} : this.fitted();
  }

  async draw(traces, bounds, annotations = []) {
    this.bounds = bounds;
    // Plotly clips at its ranges, so they make a cube twice the size of the model.
    const size = diagonal(bounds), scene = {aspectmode: "manual", ...this.pose(), annotations, dragmode: "turntable"};
    [..."xyz"].forEach((name, k) => {
      const middle = (bounds[0][k] + bounds[1][k]) / 2;
      scene[name + "axis"] = {visible: false, showspikes: false, range: [middle - size, middle + size]};
    });
    // Without one trace the scene would go, and the camera with it.
    const drawn = [pointTrace(bounds[0], {opacity: 0, size: 1}), ...traces.filter((trace) => trace.x.length && trace.i?.length !== 0)];
    for (const trace of drawn) trace.lightposition = lightFor(scene.camera);
    const layout = {scene, margin: {l: 0, r: 0, t: 0, b: 0}, showlegend: false, font: FONT};
    await Plotly.react(this.plot, drawn, layout, {displayModeBar: false, responsive: true, plotGlPixelRatio: Math.min(2, devicePixelRatio * 1.5)});
    this.plot.dataset.draws = Number(this.plot.dataset.draws ?? 0) + 1;
  }
}

/** Runs `draw` once the page is free, however many events ask for it meanwhile. */
function coalesced(draw) {
  let waiting = null;
  return () => waiting ??= new Promise((resolve) => setTimeout(() => { waiting = null; resolve(draw()); }));
}
