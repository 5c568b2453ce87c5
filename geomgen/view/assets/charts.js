// Line and scatter charts.

function drawChart(place, chart) {
  const axis = (label) => ({title: {text: plainText(label)}, gridcolor: "#e8ecf0", zerolinecolor: "#b4bdc7", automargin: true, exponentformat: "none"});
  const traces = chart.series.map(({label, x, y, markers, style}) =>
    ({x, y, name: plainText(label), mode: markers ? "markers" : "lines", marker: {size: 8}, ...style}));
  const layout = {
    xaxis: axis(chart.x_label), yaxis: axis(chart.y_label), margin: {l: 50, r: 10, t: 10, b: 40}, font: FONT,
    separators: ".\u00a0",
    showlegend: traces.length > 1, legend: {orientation: "h", y: 1, yanchor: "bottom"},
    colorway: ["#2b6cb0", "#d9730d", "#1c7c4a", "#c0342b", "#7a52b3", "#5d6b7a"],
  };
  return Plotly.react(place, traces, layout, {displayModeBar: false, responsive: true});
}
