// The sweep's page: a sortable table, a plot for each parameter, and mass against utilisation.

const MOST_LINES = 8;
const cellText = (value) => typeof value === "number" ? shown(value) : value === true ? "yes" : value === false ? "no" : value ?? "";
const order = (a, b) => typeof a === "number" && typeof b === "number" ? a - b : String(a).localeCompare(String(b));

function showTable(rows, columns, headings) {
  const fill = () => $("rows").replaceChildren(...rows.map((row) => element(
    "tr", {className: row.get("status") !== "ok" || row.get("verdict") === "fail" ? "fail" : ""},
    ...columns.map((column) => {
      const value = row.get(column);
      return element("td", {className: typeof value === "number" ? "number" : "", title: value ?? ""}, cellText(value));
    }),
  )));
  $("head").append(...columns.map((column) => {
    const onclick = ({target}) => {
      const sign = target.ariaSort === "ascending" ? -1 : 1, empty = (row) => row.get(column) === null;
      for (const heading of $("head").children) heading.ariaSort = null;
      target.ariaSort = sign > 0 ? "ascending" : "descending";
      rows.sort((a, b) => empty(a) - empty(b) || sign * order(a.get(column), b.get(column)));
      fill();
    };
    const numeric = rows.some((row) => typeof row.get(column) === "number");
    return element("th", {onclick, className: numeric ? "number" : ""}, headings[column].replaceAll(".", ".\u200b"));
  }));
  fill();
}

function series(label, rows, x, y, mode) {
  const values = (column) => rows.map((row) => typeof row.get(column) === "string" ? plainText(row.get(column)) : row.get(column));
  return {label, x: values(x), y: values(y), style: {mode, text: rows.map((row) => `variant ${row.get("variant")}`)}};
}

/** A line for each setting of the other inputs, while they are few enough to tell apart. */
function linesAlong(rows, input, result, inputs) {
  const groups = new Map();
  for (const row of [...rows].sort((a, b) => order(a.get(input), b.get(input)))) {
    const label = inputs.filter((key) => key !== input).map((key) => `${key.split(".").at(-1)} ${cellText(row.get(key))}`).join(", ");
    groups.set(label, groups.get(label) ?? []).get(label).push(row);
  }
  if (groups.size > MOST_LINES) return [series("", rows, input, result, "markers")];
  return [...groups].map(([label, group]) => series(label, group, input, result, "lines+markers"));
}

function chartPlace(title) {
  const place = element("div", {className: "chart"});
  $("charts").append(element("figure", {}, element("h3", {}, title), place));
  return place;
}

pageData().then(async ({columns, rows: cells, inputs, headings}) => {
  const rows = cells.map((row) => new Map(columns.map((column, i) => [column, row[i]])));
  const good = rows.filter((row) => row.get("status") === "ok");
  const filled = columns.filter((column) => rows.some((row) => (row.get(column) ?? "") !== ""));
  const results = filled.filter((c) => c !== "variant" && !inputs.includes(c) && good.some((row) => typeof row.get(c) === "number"));
  $("tally").textContent = `${rows.length} variants, ${good.length} of them ok`;
  $("result").append(...results.map((value) => element("option", {value}, headings[value])));
  $("result").value = results.includes("utilisation") ? "utilisation" : results[0];
  showTable(rows, filled, headings);
  if (!results.length) return;
  const places = inputs.map((input) => chartPlace(input));
  const draw = () => Promise.all(inputs.map((input, i) => drawChart(places[i], {
    x_label: headings[input], y_label: headings[$("result").value], series: linesAlong(good, input, $("result").value, inputs),
  })));
  $("result").oninput = draw;
  if (results.includes("utilisation")) {
    const verdicts = [["passes", "pass", "#1c7c4a"], ["fails", "fail", "#c0342b"], ["incomplete", "incomplete", "#b7791f"], ["not checked", "not checked", "#6b7785"]].map(([label, verdict, color]) => {
      const points = series(label, good.filter((row) => row.get("verdict") === verdict), "utilisation", "mass", "markers");
      return {...points, style: {...points.style, marker: {color, size: 8}}};
    });
    await drawChart(chartPlace("Mass against utilisation"), {x_label: "utilisation", y_label: headings.mass, series: verdicts.filter(({x}) => x.length)});
  }
  await draw();
  document.body.dataset.drawn = "";
});
