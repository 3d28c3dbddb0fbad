// The coffins of a plan from `rolling.chart_data`, in its language: `legend`, `thumbnail` and `drawProfile`.

const TRACES = [
  ["thickness_mm", "Thickness", "<br>(mm)", "#2d7f5e"],
  ["hardness", "Hardness", "", "#84584e"],
  ["discharge_temp_c", "Discharge", "<br>(°C)", "#c2571a"],
  ["finishing_temp_c", "Finishing", "<br>(°C)", "#b0841c"],
  ["coiling_temp_c", "Coiling", "<br>(°C)", "#2b8ca3"],
];
const MARGIN = { l: 78, r: 12, t: 22, b: 40 };
const GAP = 12;
const ROLLED = "#a9b2bd";
const CHANGES = { new: ["New", "#1c8a3c", "cross", "✚"], moved: ["Moved", "#1d2733", "diamond", "◆"] };

const tracesOf = (plan) => TRACES.filter(([column]) => column in plan.slabs);
const panelsOf = (plan) => [170, ...tracesOf(plan).map(() => 62), 56]; // heights: width, the traces, step penalty
const profileHeight = (plan) => panelsOf(plan).reduce((sum, height) => sum + height + GAP, MARGIN.t + MARGIN.b - GAP);
const cells = (plan, unit, column) => plan.slabs[column].slice(unit.first, unit.first + unit.slabs);
const edges = (plan, unit) => [...cells(plan, unit, "start_m"), unit.length_m];
const changesOf = (plan, unit) => (plan.slabs.plan_change ? cells(plan, unit, "plan_change") : []);
const severity = (mark) => (mark.hard ? "hard" : "priced");

function legend(plan, ...more) {
  const keys = { "warm-up": "Warm-up", body: "Body", hard: "Hard breach", priced: "Priced breach" };
  const swatch = (name) => element("i", { style: `background: ${colour(name)}` });
  const items = Object.entries(keys).map(([name, text]) => element("span", {}, swatch(name), say(plan, text)));
  const present = new Set(plan.slabs.plan_change);
  if (present.has("rolled")) items.push(element("span", {}, element("i", { style: `background: ${ROLLED}` }), say(plan, "Rolled")));
  for (const [change, [text, color, , sign]] of Object.entries(CHANGES)) {
    if (present.has(change)) items.push(element("span", {}, element("b", { style: `color: ${color}` }, `${sign} `), say(plan, text)));
  }
  return element("div", { className: "legend" }, ...items, ...more);
}

// Thumbnails on one scale can be compared.
function scaleOf(plans) {
  const lengths = plans.flatMap((plan) => plan.units.map((unit) => unit.length_m));
  return { widest: most(plans.flatMap((plan) => plan.slabs.width_mm)), longest: most(lengths) };
}

// Hundreds of thumbnails must cost next to nothing, so they are plain SVG.
function thumbnail(plan, unit, { widest, longest } = scaleOf([plan])) {
  const [x, widths] = [edges(plan, unit), cells(plan, unit, "width_mm")];
  const shape = (tag, attributes, ...children) => {
    const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    for (const child of children) node.append(child);
    return node;
  };
  const at = (along, across) => `${(100 * along) / longest},${(50 * across) / widest}`;
  const side = (rows, sign) => rows.flatMap((i) => [at(x[i], sign * widths[i]), at(x[i + 1], sign * widths[i])]);
  const outline = (rows, fill) =>
    shape("polygon", { points: [...side(rows, 1), ...side(rows, -1).reverse()].join(" "), fill });
  const flags = unit.marks.filter((mark) => mark.rows.length).map((mark) => {
    const ends = [x[mark.rows[0]], mark.stretch ? x[mark.rows.at(-1) + 1] : x[mark.rows[0]]];
    const pen = { "stroke-width": 5, "stroke-linecap": "round", "vector-effect": "non-scaling-stroke" };
    const d = `M${ends.map((end) => at(end, -1.12 * widest)).join("L")}`;
    return shape("path", { d, stroke: colour(severity(mark)), ...pen });
  });
  const warm = unit.warm_up_slabs;
  const parts = [outline(range(warm), colour("warm-up")), outline(range(unit.slabs - warm, warm), colour("body")), ...flags];
  if (unit.rolled_slabs) parts.push(outline(range(unit.rolled_slabs), ROLLED));
  changesOf(plan, unit).forEach((change, i) => change in CHANGES && parts.push(outline([i], CHANGES[change][1])));
  const picture = shape("svg", { viewBox: "0 -62 100 112", preserveAspectRatio: "none" }, ...parts);
  const link = { href: `#unit-${unit.unit}`, className: unit.feasible ? "" : "hard", title: describe(plan, unit) };
  const name = element("b", {}, say(plan, "Unit {}", unit.unit));
  return element("a", link, name, element("span", {}, shown(unit.penalty)), picture);
}

function describe(plan, unit) {
  const counted = (count, one, many) => say(plan, count === 1 ? `1 ${one}` : `{} ${many}`, count);
  const breaches = unit.breaches ? [counted(unit.breaches, "breach", "breaches")] : [];
  const km = `${(unit.length_m / 1000).toFixed(1)} km`;
  return [counted(unit.slabs, "slab", "slabs"), km, say(plan, "penalty {}", unit.penalty), ...breaches].join(" · ");
}

function hoverText(plan, unit, i) {
  const cell = (column) => plan.slabs[column][unit.first + i];
  const clipped = (value) => safe(value.length > 50 ? `${value.slice(0, 50)}…` : value);
  const kinds = plan.kinds.filter((kind) => cell(kind.column)).map((kind) => `${kind.name} ${shown(cell(kind.column))}`);
  const given = plan.hover.filter(([column]) => cell(column) !== null && cell(column) !== "");
  const fields = given.slice(0, 24).map(([column, label]) => `${clipped(label)}: <b>${clipped(cell(column))}</b>`);
  const perLine = fields.length > 14 ? 2 : 1;
  const marks = unit.marks.filter((mark) => mark.rows.includes(i));
  const change = changesOf(plan, unit)[i];
  const changed = change ? ` · ${change === "moved" ? say(plan, "from unit {}", cell("previous_unit")) : say(plan, change)}` : "";
  const section = say(plan, i < unit.warm_up_slabs ? "warm-up" : "body");
  return [
    `<b>${safe(cell("slab_id"))}</b> · ${say(plan, "position {}", i + 1)} · ${section}${changed}`,
    ...range(Math.ceil(fields.length / perLine)).map((n) => fields.slice(n * perLine, (n + 1) * perLine).join(" · ")),
    `${say(plan, "Step penalty")}: <b>${shown(cell("penalty"))}</b>`,
    ...kinds.map((kind) => `   ${kind}`),
    ...marks.map((mark) => `<span style="color:${colour(severity(mark))}">${safe(mark.text).replace(": ", ":<br>")}</span>`),
  ].join("<br>");
}

function breachTraces(unit, km, widths, [low, high]) {
  const lift = 0.08 * (high - low);
  return unit.marks.filter((mark) => mark.rows.length).map((mark) => {
    const color = colour(severity(mark));
    if (mark.stretch) {
      const y = most(mark.rows.map((i) => widths[i])) + lift / 2;
      const x = [km[mark.rows[0]], km[mark.rows.at(-1) + 1]];
      return { name: "breach", mode: "lines", x, y: [y, y], line: { color, width: 4 }, hoverinfo: "skip" };
    }
    const [x, y] = [mark.rows.map((i) => (km[i] + km[i + 1]) / 2), mark.rows.map((i) => widths[i] + lift)];
    const marker = { color, symbol: "triangle-down", size: 11, line: { color: "white", width: 1 } };
    return { name: "breach", mode: "markers", x, y, marker, hoverinfo: "skip", cliponaxis: false };
  });
}

function changeTraces(plan, unit, middles, [low, high]) {
  const changes = changesOf(plan, unit);
  return Object.entries(CHANGES).filter(([name]) => changes.includes(name)).map(([name, [, color, symbol]]) => {
    const x = middles.filter((_, i) => changes[i] === name);
    const marker = { color, symbol, size: 9, line: { color: "white", width: 1 } };
    return { name, mode: "markers", x, y: x.map(() => low + 0.06 * (high - low)), marker, hoverinfo: "skip" };
  });
}

// Room above for the breach marks; and a unit of nearly one width should look so.
function widthRange(widths) {
  const span = Math.max(300, most(widths) - least(widths));
  return [Math.max(0, most(widths) - 1.3 * span), most(widths) + 0.2 * span];
}

// `beside` holds the [plan, unit] pairs of one row, which share their scales.
function profileLayout(plan, warmUpKm, beside) {
  const [panels, height] = [panelsOf(plan), profileHeight(plan)];
  const values = (column) => beside.flatMap((pair) => cells(...pair, column));
  const padded = (column) => {
    const [low, high] = [least(values(column)), most(values(column))];
    const pad = 0.15 * (high - low) || 1;
    const whole = column === "hardness" && high - low <= 3 ? { dtick: 1 } : {};
    return { range: [low - pad, high + pad], ...whole };
  };
  const axes = [
    [`${say(plan, "Width")} (mm)`, { range: widthRange(values("width_mm")), nticks: 7 }],
    ...tracesOf(plan).map(([column, title, measure]) => [say(plan, title) + measure, padded(column)]),
    [say(plan, "Step<br>penalty"), { range: [0, 1.1 * most([5, ...values("penalty")])] }],
  ];
  const length = most(beside.map(([, unit]) => unit.length_m)) / 1000;
  const spike = { showspikes: true, spikemode: "across", spikethickness: 1, spikecolor: colour("soft-ink") };
  const band = { type: "rect", x0: 0, x1: warmUpKm, yref: "paper", y0: 0, y1: 1, layer: "below", line: { width: 0 } };
  const along = `${say(plan, "Rolled length")} (km)`;
  const layout = {
    height, margin: MARGIN, showlegend: false, barmode: "overlay", hovermode: "x", hoversubplots: "axis",
    xaxis: axis(along, { range: [0, length], anchor: `y${axes.length}`, showgrid: false, ...spike }),
    shapes: [{ ...band, fillcolor: colour("warm-up"), opacity: 0.14 }],
    annotations: [],
  };
  const inner = height - MARGIN.t - MARGIN.b;
  let top = inner;
  axes.forEach(([text, more], i) => {
    const domain = [(top - panels[i]) / inner, top / inner];
    const frame = { domain, fixedrange: true, automargin: false, showline: true, linecolor: colour("baseline") };
    layout[`yaxis${i ? i + 1 : ""}`] = axis("", { nticks: 4, tickfont: { size: 11 }, ...frame, ...more });
    // Axis titles would each keep their own distance from the axis; these line up.
    const place = { xref: "paper", x: 0, xanchor: "center", xshift: -58, yref: "paper", y: (domain[0] + domain[1]) / 2 };
    layout.annotations.push({ text, textangle: -90, showarrow: false, yanchor: "middle", font: { size: 11 }, ...place });
    top -= panels[i] + GAP;
  });
  return layout;
}

function drawProfile(node, plan, unit, beside = [[plan, unit]]) {
  const [km, widths, rows] = [edges(plan, unit).map((m) => m / 1000), cells(plan, unit, "width_mm"), range(unit.slabs)];
  const slabs = { type: "bar", x: rows.map((i) => (km[i] + km[i + 1]) / 2), width: rows.map((i) => km[i + 1] - km[i]) };
  const fill = rows.map((i) => (i < unit.rolled_slabs ? ROLLED : colour(i < unit.warm_up_slabs ? "warm-up" : "body")));
  const coffin = {
    ...slabs, name: "width", y: widths, marker: { color: fill, line: { color: "white", width: 0.4 } },
    hovertext: rows.map((i) => hoverText(plan, unit, i)), hovertemplate: "%{hovertext}<extra></extra>",
  };
  const lines = tracesOf(plan).map(([name, , , color], i) => {
    const y = cells(plan, unit, name);
    const line = { color, shape: "hv", width: 2 };
    return { name, x: km, y: [...y, y.at(-1)], yaxis: `y${i + 2}`, mode: "lines", line, hoverinfo: "skip" };
  });
  const steps = {
    ...slabs, name: "penalty", y: cells(plan, unit, "penalty"), yaxis: `y${lines.length + 2}`,
    marker: { color: colour("soft-ink") }, hoverinfo: "skip",
  };
  const layout = profileLayout(plan, km[unit.warm_up_slabs], beside);
  const marks = [...breachTraces(unit, km, widths, layout.yaxis.range), ...changeTraces(plan, unit, slabs.x, layout.yaxis.range)];
  plot(node, [coffin, ...lines, steps, ...marks], layout);
}
