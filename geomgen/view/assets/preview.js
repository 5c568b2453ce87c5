// The preview: parts, the cut-away, the exploded view and the analysis model.

const HIGHLIGHT = "#f0148c", SUPPORT = "#0b8f8a";

class Preview {
  constructor() {
    this.view = new View($("stage"));
    this.hidden = new Set();
    this.redraw = coalesced(() => this.shape && this.draw());
    for (const id of ["cut", "cut-at", "explode", "edges", "dimensions", "mesh", "supports", "region", "loads"]) {
      $(id).addEventListener("input", this.redraw);
    }
    $("all-parts").addEventListener("input", ({target}) => {
      this.hidden = new Set(target.checked ? [] : this.shape.bodies.map((body) => body.name));
      this.listParts();
      this.redraw();
    });
  }

  show(shape, model) {
    Object.assign(this, {shape, model});
    document.title = `${shape.name}: preview`;
    $("name").textContent = shape.name;
    $("family").textContent = shape.family;
    const facts = Object.entries({...shape.facts, ...model?.facts});
    $("facts").replaceChildren(...facts.flatMap(([name, value]) => [element("dt", {}, name), element("dd", {}, value)]));
    $("warnings").replaceChildren(...(model ?? shape).warnings.map((text) => element("li", {}, text)));
    $("model").hidden = !model && !$("want-model");
    $("model-controls").hidden = !model;
    if (model) {
      this.offer($("region"), model.regions, "");
      this.offer($("loads"), model.loads, model.loads.find((load) => load.arrows.some((a) => a.name !== "self weight"))?.name ?? "");
    }
    this.listParts();
    return this.redraw();
  }

  offer(select, items, first) {
    const chosen = select.options.length ? select.value : first;
    select.replaceChildren(element("option", {value: ""}, "none"), ...items.map(({name}) => element("option", {value: name}, name)));
    select.value = items.some(({name}) => name === chosen) ? chosen : "";
  }

  listParts() {
    $("parts").replaceChildren(...this.shape.bodies.map(({name, colour}) => {
      const oninput = ({target}) => { this.hidden[target.checked ? "delete" : "add"](name); this.redraw(); };
      const tick = element("input", {type: "checkbox", checked: !this.hidden.has(name), oninput});
      return element("label", {}, tick, element("span", {className: "swatch", style: `background: ${colour}`}), name);
    }));
  }

  /** The visible bodies, each moved away from the middle by the explode slider. */
  placedBodies() {
    const middle = ([low, high]) => low.map((value, k) => (value + high[k]) / 2);
    const centre = middle(this.shape.bounds), amount = 1.2 * $("explode").value;
    return this.shape.bodies.filter(({name}) => !this.hidden.has(name)).map((body) => {
      if (!amount) return body;
      const shift = middle(boundsOf([body.vertices, body.edges])).map((value, k) => amount * (value - centre[k]));
      const moved = (xyz) => xyz.map((value, i) => value + shift[i % 3]);
      return {...body, vertices: moved(body.vertices), edges: moved(body.edges)};
    });
  }

  draw() {
    const {shape} = this, exploded = $("explode").value > 0, model = exploded ? null : this.model;
    const plane = cutPlane($("cut").value, shape.bounds, Number($("cut-at").value));
    const region = model?.regions.find(({name}) => name === $("region").value);
    const meshed = model && $("mesh").checked;
    const bodies = this.placedBodies().filter((body) => body.lattice || !meshed);
    if (meshed && model.mesh.triangles.length) bodies.push({...model.mesh, name: "mesh", colour: "#b9cbe0", wired: true});
    const traces = bodies.flatMap((body) => this.bodyTraces(body, plane, Boolean(region)));
    if (meshed && model.mesh.points.length) traces.push(pointTrace(cutPoints(model.mesh.points, plane), {size: 1.6, color: INK}));
    if (region) traces.push(this.regionTrace(region, plane));
    if (model) traces.push(...this.conditionTraces(model, plane));
    $("cut-row").hidden = !plane;
    const sizes = $("dimensions").checked && !exploded ? this.dimensions() : {traces: [], labels: []};
    const bounds = exploded ? boundsOf([...shape.bounds, ...bodies.map((body) => body.edges)]) : shape.bounds;
    return this.view.draw([...traces, ...sizes.traces], bounds, sizes.labels);
  }

  bodyTraces(body, plane, faint) {
    const {lattice} = body, kept = cutSurface(body, plane), opacity = faint ? 0.15 : 1;
    const named = {name: plainText(body.name), hoverinfo: "name", hoverlabel: {namelength: -1}};
    const traces = [surfaceTrace(kept, {color: body.colour, opacity, flatshading: lattice || body.wired, ...named})];
    if (plane && !lattice) {
      const lighting = {ambient: 0.8, diffuse: 0, specular: 0};
      traces.push(surfaceTrace(capSurface(kept.rim, plane), {color: body.colour, opacity, lighting, ...named}));
    }
    // From afar a bar is thinner than a pixel, so its centre line stands in for it.
    if ($("edges").checked || body.wired || !body.triangles.length) {
      const points = [...cutSegments(body.edges, plane).points, ...(lattice ? [] : kept.rim.flat(2))];
      const color = faint ? "#b4bdc7" : lattice ? body.colour : "#2c3845";
      traces.push(segmentTrace(points, {color, width: body.wired ? 1.5 : 2}));
    }
    return traces;
  }

  regionTrace(region, plane) {
    if (region.triangles) return surfaceTrace(cutSurface(region, plane), {color: HIGHLIGHT, flatshading: true});
    if (region.edges) return segmentTrace(cutSegments(region.edges, plane).points, {color: HIGHLIGHT, width: 5});
    return pointTrace(cutPoints(region.points, plane), {color: HIGHLIGHT, size: 5});
  }

  conditionTraces(model, plane) {
    const arrows = model.loads.find(({name}) => name === $("loads").value)?.arrows ?? [];
    $("key").replaceChildren(...arrows.map(({name, colour}) => element("span", {style: `color: ${colour}`}, `➔ ${name}`)));
    const supports = $("supports").checked ? model.supports : [];
    return [
      ...arrows.map((body) => surfaceTrace(body, {color: body.colour})),
      ...supports.map(({name, points}) => pointTrace(
        cutPoints(points, plane), {symbol: "diamond", size: 3.5, color: SUPPORT},
        {name: plainText(name), hoverinfo: "name", hoverlabel: {namelength: -1}},
      )),
    ];
  }

  dimensions() {
    const [[x0, y0, z0], [x1, y1, z1]] = this.shape.bounds, gap = 0.03 * diagonal(this.shape.bounds);
    const lines = [
      [[x0, y0, z0], [x1, y0, z0], [0, -gap, 0]],
      [[x1, y0, z0], [x1, y1, z0], [gap, 0, 0]],
      [[x0, y0, z0], [x0, y0, z1], [-gap, -gap, 0]],
    ].filter(([a, b]) => diagonal([a, b]) > 0);
    const out = (point, offset, times = 1) => point.map((value, k) => value + times * offset[k]);
    const points = lines.flatMap(([a, b, by]) =>
      [out(a, by), out(b, by), out(a, by, 0.5), out(a, by, 1.4), out(b, by, 0.5), out(b, by, 1.4)].flat());
    const labels = lines.map(([a, b, by]) => {
      const [x, y, z] = out(a.map((value, k) => (value + b[k]) / 2), by);
      return {x, y, z, text: `${shown(diagonal([a, b]))} mm`, showarrow: false, bgcolor: "#ffffffd8", font: {color: "#5d6b7a"}};
    });
    return {traces: [segmentTrace(points, {color: "#8794a2", width: 2})], labels};
  }
}

const preview = new Preview();
