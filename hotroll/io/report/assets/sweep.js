// A sweep: a box of runs for each setting, over all inputs or on the one chosen.

const MAX_DOTS = 5000;

// Objectives of different inputs cannot share an axis; their excess over each input's best can.
function drawComparison(node, input) {
  const [measure, title] = input === undefined ? ["excess", "Excess over the input's best (%)"] : ["objective", "Objective"];
  const runs = DATA.runs.filter((run) => (input === undefined || run.input === input) && run[measure] !== null);
  const boxes = DATA.settings.map((setting, i) => {
    const own = runs.filter((run) => run.setting === setting);
    return {
      type: "box", orientation: "h", x: own.map((run) => run[measure]), y: own.map(() => i), width: 0.6,
      boxpoints: runs.length > MAX_DOTS ? "outliers" : "all", pointpos: 0, jitter: 0.6, hoveron: "points",
      hovertext: own.map((run) => `${safe(run.input)}<br>seed ${run.seed}: objective ${shown(run.objective)}`),
      hoverinfo: "text", marker: { color: PALETTE[i % PALETTE.length], size: 6 }, line: { width: 1.2 },
    };
  });
  const count = DATA.settings.length;
  const ticktext = DATA.settings.map((setting) => safe(setting).replace(/(.{30,}?), /g, "$1,<br>"));
  const yaxis = axis("", { tickvals: range(count), ticktext, range: [count - 0.5, -0.5], ticklabelstandoff: 6 });
  plot(node, boxes, { height: 100 + 46 * count, showlegend: false, xaxis: axis(`${title}: lower is better`), yaxis });
}

const chart = element("div");
if (DATA.inputs.length > 1) {
  const options = ["All inputs", ...DATA.inputs].map((name) => element("option", {}, name));
  const onchange = (event) => drawComparison(chart, DATA.inputs[event.target.selectedIndex - 1]);
  byId("comparison").append(element("label", {}, "Show ", element("select", { onchange }, ...options)));
}
byId("comparison").append(chart);
drawComparison(chart, DATA.inputs.length === 1 ? DATA.inputs[0] : undefined);
