// A rolling plan: every coffin at a glance, the penalty, and each unit's profile.

const [OURS, BASELINE] = DATA.plans;
const PLAN_NAMES = ["This plan", "Baseline"];
const TRACES = [
  ["thickness_mm", "Thickness<br>(mm)", "#2d7f5e"],
  ["hardness", "Hardness", "#84584e"],
  ["discharge_temp_c", "Discharge<br>(°C)", "#c2571a"],
  ["finishing_temp_c", "Finishing<br>(°C)", "#b0841c"],
  ["coiling_temp_c", "Coiling<br>(°C)", "#2b8ca3"],
].filter(([column]) => column in OURS.slabs);
const PANELS = [170, ...TRACES.map(() => 62), 56]; // heights: width, the traces, step penalty
const MARGIN = { l: 78, r: 12, t: 22, b: 40 };
const GAP = 12;
const PROFILE_HEIGHT = PANELS.reduce((sum, height) => sum + height + GAP, MARGIN.t + MARGIN.b - GAP);
const MAX_PRINTED_UNITS = 100;

const WIDEST = most(DATA.plans.flatMap((plan) => plan.slabs.width_mm));
const LONGEST = most(DATA.plans.flatMap((plan) => plan.units.map((unit) => unit.length_m)));

const cells = (plan, unit, column) => plan.slabs[column].slice(unit.first, unit.first + unit.slabs);
const edges = (plan, unit) => [...cells(plan, unit, "start_m"), unit.length_m];
const severity = (mark) => (mark.hard ? "hard" : "priced");

function legend(...more) {
  const keys = { "warm-up": "Warm-up", body: "Body", hard: "Hard breach", priced: "Priced breach" };
  const swatch = (name) => element("i", { style: `background: ${colour(name)}` });
  const items = Object.entries(keys).map(([name, text]) => element("span", {}, swatch(name), text));
  return element("div", { className: "legend" }, ...items, ...more);
}

// Hundreds of thumbnails must cost next to nothing, so they are plain SVG.
function thumbnail(plan, unit) {
  const [x, widths] = [edges(plan, unit), cells(plan, unit, "width_mm")];
  const shape = (tag, attributes, ...children) => {
    const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    for (const child of children) node.append(child);
    return node;
  };
  const at = (along, across) => `${(100 * along) / LONGEST},${(50 * across) / WIDEST}`;
  const side = (rows, sign) => rows.flatMap((i) => [at(x[i], sign * widths[i]), at(x[i + 1], sign * widths[i])]);
  const outline = (rows, name) =>
    shape("polygon", { points: [...side(rows, 1), ...side(rows, -1).reverse()].join(" "), fill: colour(name) });
  const flags = unit.marks.filter((mark) => mark.rows.length).map((mark) => {
    const ends = [x[mark.rows[0]], mark.stretch ? x[mark.rows.at(-1) + 1] : x[mark.rows[0]]];
    const pen = { "stroke-width": 5, "stroke-linecap": "round", "vector-effect": "non-scaling-stroke" };
    const d = `M${ends.map((end) => at(end, -1.12 * WIDEST)).join("L")}`;
    return shape("path", { d, stroke: colour(severity(mark)), ...pen });
  });
  const warm = unit.warm_up_slabs;
  const parts = [outline(range(warm), "warm-up"), outline(range(unit.slabs - warm, warm), "body"), ...flags];
  const picture = shape("svg", { viewBox: "0 -62 100 112", preserveAspectRatio: "none" }, ...parts);
  const link = { href: `#unit-${unit.unit}`, className: unit.feasible ? "" : "hard", title: describe(unit) };
  return element("a", link, element("b", {}, `Unit ${unit.unit}`), element("span", {}, shown(unit.penalty)), picture);
}

function drawThumbnails() {
  const hint = "Width along the rolled length, with the unit's penalty. Click a unit for its profile.";
  byId("thumbnails").append(legend(hint));
  DATA.plans.forEach((plan, i) => {
    if (BASELINE) byId("thumbnails").append(element("h3", {}, PLAN_NAMES[i]));
    const className = plan.units.length > 16 ? "coffins many" : "coffins";
    byId("thumbnails").append(element("div", { className }, ...plan.units.map((unit) => thumbnail(plan, unit))));
  });
}

function drawPenalties() {
  const bars = DATA.plans.map((plan, i) => ({
    type: "bar", orientation: "h", name: PLAN_NAMES[i], marker: { color: colour(i ? "baseline" : "body") },
    y: plan.kinds.map((kind) => kind.name), x: plan.kinds.map((kind) => kind.points),
    text: plan.kinds.map((kind) => shown(kind.points)), textposition: "outside", cliponaxis: false, hoverinfo: "skip",
  }));
  const height = Math.max(220, 70 + 20 * OURS.kinds.length * bars.length);
  const xaxis = axis("Points", { range: [0, 1.15 * most([1, ...bars.flatMap((bar) => bar.x)])] });
  plot(byId("kinds"), bars, { height, xaxis, yaxis: axis("", { autorange: "reversed", ticklabelstandoff: 6 }) });
  if (BASELINE) return;
  const stacks = OURS.kinds.map(({ column, name }, i) => ({
    type: "bar", name: name.replace(" temp", ""), marker: { color: PALETTE[i] },
    x: OURS.units.map((unit) => unit.unit), y: OURS.units.map((unit) => unit[column]),
    hovertemplate: `Unit %{x}, ${name}: %{y:,}<extra></extra>`,
  }));
  const units = axis("Unit", { type: "category", tickangle: 0, nticks: 16 });
  const layout = { height, barmode: "stack", xaxis: units, yaxis: axis("Points") };
  plot(byId("unit-penalties"), stacks, layout);
}

function describe(unit) {
  const breaches = unit.breaches ? [counted(unit.breaches, "breach", "breaches")] : [];
  const km = `${(unit.length_m / 1000).toFixed(1)} km`;
  return [counted(unit.slabs, "slab"), km, `penalty ${shown(unit.penalty)}`, ...breaches].join(" · ");
}

function hoverText(plan, unit, i) {
  const cell = (column) => plan.slabs[column][unit.first + i];
  const clipped = (value) => safe(value.length > 50 ? `${value.slice(0, 50)}…` : value);
  const kinds = plan.kinds.filter((kind) => cell(kind.column)).map((kind) => `${kind.name} ${shown(cell(kind.column))}`);
  const given = plan.hover.filter(([column]) => cell(column) !== null && cell(column) !== "");
  const fields = given.slice(0, 24).map(([column, label]) => `${clipped(label)}: <b>${clipped(cell(column))}</b>`);
  const perLine = fields.length > 14 ? 2 : 1;
  const marks = unit.marks.filter((mark) => mark.rows.includes(i));
  return [
    `<b>${safe(cell("slab_id"))}</b> · position ${i + 1} · ${i < unit.warm_up_slabs ? "warm-up" : "body"}`,
    ...range(Math.ceil(fields.length / perLine)).map((n) => fields.slice(n * perLine, (n + 1) * perLine).join(" · ")),
    `Step penalty: <b>${shown(cell("penalty"))}</b>`,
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

// Room above for the breach marks; and a unit of nearly one width should look so.
function widthRange(widths) {
  const span = Math.max(300, most(widths) - least(widths));
  return [Math.max(0, most(widths) - 1.3 * span), most(widths) + 0.2 * span];
}

// `beside` holds the [plan, unit] pairs of one row, which share their scales.
function profileLayout(warmUpKm, beside) {
  const values = (column) => beside.flatMap(([plan, unit]) => cells(plan, unit, column));
  const padded = (column) => {
    const [low, high] = [least(values(column)), most(values(column))];
    const pad = 0.15 * (high - low) || 1;
    const whole = column === "hardness" && high - low <= 3 ? { dtick: 1 } : {};
    return { range: [low - pad, high + pad], ...whole };
  };
  const axes = [
    ["Width (mm)", { range: widthRange(values("width_mm")), nticks: 7 }],
    ...TRACES.map(([column, title]) => [title, padded(column)]),
    ["Step<br>penalty", { range: [0, 1.1 * most([5, ...values("penalty")])] }],
  ];
  const length = most(beside.map(([, unit]) => unit.length_m)) / 1000;
  const spike = { showspikes: true, spikemode: "across", spikethickness: 1, spikecolor: colour("soft-ink") };
  const band = { type: "rect", x0: 0, x1: warmUpKm, yref: "paper", y0: 0, y1: 1, layer: "below", line: { width: 0 } };
  const layout = {
    height: PROFILE_HEIGHT, margin: MARGIN, showlegend: false, barmode: "overlay", hovermode: "x", hoversubplots: "axis",
    xaxis: axis("Rolled length (km)", { range: [0, length], anchor: `y${axes.length}`, showgrid: false, ...spike }),
    shapes: [{ ...band, fillcolor: colour("warm-up"), opacity: 0.14 }],
    annotations: [],
  };
  const inner = PROFILE_HEIGHT - MARGIN.t - MARGIN.b;
  let top = inner;
  axes.forEach(([text, more], i) => {
    const domain = [(top - PANELS[i]) / inner, top / inner];
    const frame = { domain, fixedrange: true, automargin: false, showline: true, linecolor: colour("baseline") };
    layout[`yaxis${i ? i + 1 : ""}`] = axis("", { nticks: 4, tickfont: { size: 11 }, ...frame, ...more });
    // Axis titles would each keep their own distance from the axis; these line up.
    const place = { xref: "paper", x: 0, xanchor: "center", xshift: -58, yref: "paper", y: (domain[0] + domain[1]) / 2 };
    layout.annotations.push({ text, textangle: -90, showarrow: false, yanchor: "middle", font: { size: 11 }, ...place });
    top -= PANELS[i] + GAP;
  });
  return layout;
}

function drawProfile(node, plan, unit, beside) {
  const [km, widths, rows] = [edges(plan, unit).map((m) => m / 1000), cells(plan, unit, "width_mm"), range(unit.slabs)];
  const slabs = { type: "bar", x: rows.map((i) => (km[i] + km[i + 1]) / 2), width: rows.map((i) => km[i + 1] - km[i]) };
  const fill = rows.map((i) => colour(i < unit.warm_up_slabs ? "warm-up" : "body"));
  const coffin = {
    ...slabs, name: "width", y: widths, marker: { color: fill, line: { color: "white", width: 0.4 } },
    hovertext: rows.map((i) => hoverText(plan, unit, i)), hovertemplate: "%{hovertext}<extra></extra>",
  };
  const lines = TRACES.map(([name, , color], i) => {
    const y = cells(plan, unit, name);
    const line = { color, shape: "hv", width: 2 };
    return { name, x: km, y: [...y, y.at(-1)], yaxis: `y${i + 2}`, mode: "lines", line, hoverinfo: "skip" };
  });
  const steps = {
    ...slabs, name: "penalty", y: cells(plan, unit, "penalty"), yaxis: `y${PANELS.length}`,
    marker: { color: colour("soft-ink") }, hoverinfo: "skip",
  };
  const layout = profileLayout(km[unit.warm_up_slabs], beside);
  plot(node, [coffin, ...lines, steps, ...breachTraces(unit, km, widths, layout.yaxis.range)], layout);
}

// A chart exists only while it is near the screen, so that 500 units weigh no more than 5.
const painters = new Map();
const watcher = new IntersectionObserver((entries) => {
  for (const { target, isIntersecting } of entries) {
    if (isIntersecting) painters.get(target)();
    else if (target.layout) Plotly.purge(target);
  }
}, { rootMargin: "300px" });

function profile(plan, unit, beside) {
  const chart = element("div", { className: "profile", style: `height: ${PROFILE_HEIGHT}px` });
  painters.set(chart, () => drawProfile(chart, plan, unit, beside));
  watcher.observe(chart);
  const name = `${plan === OURS ? "Unit" : "Baseline's unit"} ${unit.unit}`;
  const marks = unit.marks.map((mark) => element("li", { className: severity(mark) }, mark.text));
  const heading = element("h3", {}, name, element("span", {}, describe(unit)));
  return element("div", {}, heading, chart, element("ul", {}, ...marks));
}

function listProfiles(list, plans) {
  watcher.disconnect();
  for (const chart of painters.keys()) Plotly.purge(chart);
  painters.clear();
  const rows = new Map();
  for (const plan of plans) {
    for (const unit of plan.units) rows.set(unit.unit, [...(rows.get(unit.unit) ?? []), [plan, unit]]);
  }
  list.replaceChildren();
  for (const [number, beside] of [...rows].sort(([a], [b]) => a - b)) {
    const charts = beside.map(([plan, unit]) => profile(plan, unit, beside));
    list.append(element("div", { id: `unit-${number}`, className: "unit columns" }, ...charts));
  }
}

function drawProfiles() {
  const list = element("div");
  const onchange = (event) => listProfiles(list, event.target.checked ? DATA.plans : [OURS]);
  const box = element("input", { type: "checkbox", checked: true, onchange });
  const toggle = BASELINE ? [element("label", {}, box, " Show the baseline's units beside these")] : [];
  byId("profiles").append(legend("Point at a slab for its details; drag to zoom.", ...toggle), list);
  listProfiles(list, DATA.plans);
}

addEventListener("beforeprint", () => {
  for (const draw of [...painters.values()].slice(0, MAX_PRINTED_UNITS)) draw();
});

drawThumbnails();
drawPenalties();
drawHistory();
drawProfiles();
