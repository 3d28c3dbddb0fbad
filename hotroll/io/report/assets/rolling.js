// A rolling plan: every coffin at a glance, the timeline, the penalty, and each unit's profile.

const [OURS, BASELINE] = DATA.plans;
const PLAN_NAMES = ["This plan", "Baseline"];
const MAX_PRINTED_UNITS = 100;

function drawThumbnails() {
  const hint = "Width along the rolled length, with the unit's penalty. Click a unit for its profile.";
  byId("thumbnails").append(legend(OURS, hint));
  const scale = scaleOf(DATA.plans);
  DATA.plans.forEach((plan, i) => {
    if (BASELINE) byId("thumbnails").append(element("h3", {}, PLAN_NAMES[i]));
    const className = plan.units.length > 16 ? "coffins many" : "coffins";
    const coffins = plan.units.map((unit) => thumbnail(plan, unit, scale));
    byId("thumbnails").append(element("div", { className }, ...coffins));
  });
}

function drawTimelines() {
  const timed = DATA.plans.filter((plan) => plan.timeline);
  const times = timed.flatMap((plan) => [plan.units[0].start_at, plan.units.at(-1).end_at]).sort();
  for (const plan of timed) {
    const [name, chart] = [PLAN_NAMES[DATA.plans.indexOf(plan)], element("div")];
    byId("timelines").append(...(BASELINE ? [element("h3", {}, name)] : []), chart);
    drawTimeline(chart, plan, [times[0], times.at(-1)]);
  }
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

// A chart exists only while it is near the screen, so that 500 units weigh no more than 5.
const painters = new Map();
const watcher = new IntersectionObserver((entries) => {
  for (const { target, isIntersecting } of entries) {
    if (isIntersecting) painters.get(target)();
    else if (target.layout) Plotly.purge(target);
  }
}, { rootMargin: "300px" });

function profile(plan, unit, beside) {
  const chart = element("div", { className: "profile", style: `height: ${profileHeight(plan)}px` });
  painters.set(chart, () => drawProfile(chart, plan, unit, beside));
  watcher.observe(chart);
  const name = `${plan === OURS ? "Unit" : "Baseline's unit"} ${unit.unit}`;
  const marks = unit.marks.map((mark) => element("li", { className: severity(mark) }, mark.text));
  const heading = element("h3", {}, name, element("span", {}, describe(plan, unit)));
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
  byId("profiles").append(legend(OURS, "Point at a slab for its details; drag to zoom.", ...toggle), list);
  listProfiles(list, DATA.plans);
}

addEventListener("beforeprint", () => {
  for (const draw of [...painters.values()].slice(0, MAX_PRINTED_UNITS)) draw();
});

drawThumbnails();
if (byId("timelines")) drawTimelines();
drawPenalties();
drawHistory();
drawProfiles();
