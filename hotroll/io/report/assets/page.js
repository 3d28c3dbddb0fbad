// A report's data, and the convergence chart.

const DATA = JSON.parse(document.getElementById("data").textContent);

// A first plan is often many times worse than the last, and would flatten the part that matters.
function settledRange(seconds) {
  const values = DATA.history.flatMap(({ points }) => {
    const from = points.findLastIndex((point) => point[0] <= 0.05 * seconds);
    return points.slice(Math.max(1, from)).map((point) => point[1]);
  });
  if (DATA.bound !== null) values.push(DATA.bound);
  const pad = 0.12 * (most(values) - least(values)) || 1;
  return [least(values) - pad, most(values) + pad];
}

function drawHistory() {
  if (!byId("history")) return;
  const crowded = DATA.history.length > PALETTE.length;
  const xy = (points) => ({ x: points.map((p) => p[0]), y: points.map((p) => p[1]) });
  const traces = DATA.history.flatMap(({ name, points }, i) => {
    const elite = name === "Elite";
    const color = elite ? colour("ink") : crowded ? colour("baseline") : PALETTE[i];
    const hovertemplate = `${name}: %{y:,} after %{x:.2f} s<extra></extra>`;
    const shared = { name, legendgroup: name, hovertemplate };
    // Islands often hold the same plan; the first is drawn wider so that it shows beneath the others.
    const line = { color, shape: "hv", width: i === 0 && !crowded ? 4 : 1.8, dash: elite ? "dot" : "solid" };
    const broken = points.filter((point) => !point[2]);
    const mode = points[0][0] === points.at(-1)[0] ? "markers" : "lines";
    return [
      { ...shared, ...xy(points), mode, line, showlegend: elite || !crowded },
      { ...shared, ...xy(broken), mode: "markers", marker: { color, symbol: "x", size: 6 }, showlegend: false },
    ];
  });
  const all = xy(DATA.history.flatMap((island) => island.points));
  if (DATA.bound !== null) {
    const line = { color: "#14612b", dash: "dash", width: 1.5 };
    traces.push({ name: "Lower bound", x: [0, most(all.x)], y: [DATA.bound, DATA.bound], mode: "lines", line });
  }
  const yaxis = axis("Objective", { range: settledRange(most(all.x)) });
  plot(byId("history"), traces, { height: 300, xaxis: axis("Search time (s)", { rangemode: "tozero" }), yaxis });
}
