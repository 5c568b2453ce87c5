// The report: contours on the deformed shape, and the charts.

const scale = (...colours) => colours.map((colour, i) => [i / (colours.length - 1), colour]);
const RISING = scale("#30519f", "#2c9fd0", "#46c08a", "#d9d93c", "#f58a24", "#c2201c");
const SIGNED = scale("#1c3f9c", "#4f8fd6", "#c4c8cc", "#ee8448", "#b01818");
const GREY = "#aab2bb";
const expanded = ({step, counts}) => Float32Array.from(counts, (count) => count * step);

class Contours {
  constructor(data) {
    Object.assign(this, data, {view: new View($("stage")), bounds: boundsOf([data.nodes])});
    const groups = new Map(data.states.map(({group}) => [group, element("optgroup", {label: group})]));
    data.states.forEach(({group, name}, value) => groups.get(group).append(element("option", {value}, name)));
    $("case").append(...groups.values());
    $("case").value = data.first;
    $("mesh-label").hidden = !data.triangles;
    const redraw = coalesced(() => this.draw());
    for (const id of ["case", "field", "deform", "cut", "mesh"]) $(id).addEventListener("input", redraw);
    $("field").addEventListener("input", () => { this.wanted = $("field").value; });
  }

  /** The chosen field, kept across cases where they have it. */
  chooseField(state, lengths) {
    const longest = lengths.reduce((a, b) => Math.max(a, b), 0) || 1;
    const displacement = state.peak === undefined
      ? {name: "Relative displacement", unit: "", range: [0, 1], atNodes: lengths.map((length) => length / longest)}
      : {name: "Displacement", unit: "mm", range: [0, state.peak], atNodes: lengths};
    const fields = [...state.fields, displacement], field = fields.find(({name}) => name === this.wanted) ?? fields[0];
    $("field").replaceChildren(...fields.map(({name}) => element("option", {value: name}, name)));
    $("field").value = field.name;
    return {field, longest};
  }

  colouring(field) {
    const [low, high] = field.range, reach = Math.max(-low, high, field.limit ?? 0) || 1;
    const title = {text: field.unit || " ", side: "top"};
    return {
      cmin: field.signed ? -reach : 0, cmax: reach, colorscale: field.signed ? SIGNED : RISING, showscale: true,
      colorbar: {title, thickness: 14, len: 0.8, x: 0.97, xanchor: "right", outlinewidth: 0, exponentformat: "power"},
    };
  }

  async draw() {
    const state = this.states[$("case").value], moves = expanded(state.displacement);
    const lengths = Float32Array.from({length: moves.length / 3}, (_, i) => Math.hypot(moves[3 * i], moves[3 * i + 1], moves[3 * i + 2]));
    const {field, longest} = this.chooseField(state, lengths);
    const factor = Number(($("deform").value * 0.04 * diagonal(this.bounds) / longest).toPrecision(2));
    const nodes = this.nodes.map((value, i) => value + factor * moves[i]);
    const endsOf = (pairs) => Float32Array.from({length: 3 * pairs.length}, (_, i) => nodes[3 * pairs[Math.floor(i / 3)] + i % 3]);
    const plane = cutPlane($("cut").value, this.bounds), values = field.atNodes ?? expanded(field.values);
    // What a field does not cover is drawn grey.
    const traces = this.triangles ? this.solidTraces(nodes, endsOf(this.edges), !field.ofMembers && values, field, plane) : [];
    if (this.segments) traces.push(this.frameTrace(endsOf(this.segments), (field.ofMembers || field.atNodes) && values, field, plane));
    const deformed = !factor ? "Not deformed." : state.peak === undefined ? "Drawn to an arbitrary scale." : `Deformation drawn ${shown(factor)} times its size.`;
    $("caption").textContent = `${state.name}: ${field.name} from ${field.range.map(shown).join(" to ")} ${field.unit}`.trim() + `. ${deformed}`;
    await this.view.draw(traces, this.bounds);
    this.copyForPrint();
  }

  solidTraces(vertices, ends, values, field, plane) {
    const kept = cutSurface({vertices, triangles: this.triangles, values: values || undefined}, plane);
    const hovertemplate = `%{intensity:.4g} ${field.unit}<extra></extra>`;
    const style = values ? {intensity: kept.values, hoverinfo: "all", hovertemplate, ...this.colouring(field)} : {color: GREY};
    const traces = [surfaceTrace(kept, {flatshading: true, ...style})];
    Object.assign(traces[0].lighting, {ambient: 0.7, diffuse: 0.4, specular: 0});
    if (plane) traces.push(surfaceTrace(capSurface(kept.rim, plane), {color: GREY, lighting: {ambient: 1, diffuse: 0, specular: 0}}));
    if ($("mesh").checked) traces.push(segmentTrace(cutSegments(ends, plane).points, {color: INK, width: 1}));
    return traces;
  }

  frameTrace(ends, values, field, plane) {
    const width = this.segments.length > 4000 ? 3 : 8;
    if (!values) return segmentTrace(cutSegments(ends, plane).points, {color: GREY, width});
    const share = values.length / this.segments.length;
    const atEnds = Array.from(this.segments, (node, i) => values[field.atNodes ? node : Math.floor(i * share)]);
    const kept = cutSegments(ends, plane, atEnds), color = gapped(kept.values);
    const hover = {hoverinfo: "all", customdata: color, hovertemplate: `%{customdata:.4g} ${field.unit}<extra></extra>`};
    return segmentTrace(kept.points, {color, width, ...this.colouring(field)}, hover);
  }

  /** A browser cannot be relied on to print WebGL, so paper gets a picture of the view. */
  copyForPrint() {
    clearTimeout(this.copying);
    this.copying = setTimeout(async () => {
      const {data, layout} = this.view.plot, scene = {...layout.scene, ...this.view.pose()};
      $("printed").src = await Plotly.toImage({data, layout: {...layout, scene}}, {width: 1030, height: 620});
    }, $("printed").src ? 1500 : 0);
  }
}

// In a notebook's frame, following the link would load the notebook itself.
$("verdict").querySelector("a")?.addEventListener("click", (event) => {
  event.preventDefault();
  $("warnings").scrollIntoView();
});

pageData().then(async ({contours, charts}) => {
  await Promise.all([...document.querySelectorAll(".chart")].map((place, i) => drawChart(place, charts[i])));
  if (contours.states.length) await new Contours(contours).draw();
});
