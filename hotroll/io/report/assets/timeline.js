// `drawTimeline`: a plan by the clock, with its units, the mill's stops and the slabs that miss a time.

const MISS_SYMBOLS = ["circle", "diamond", "square", "cross", "triangle-up"];
const HOUR = 3_600_000;

// The plant's wall clock has no zone, so the browser's own must play no part.
const instant = (time) => Date.parse(`${time.replace(" ", "T")}Z`);

function spanBars(spans, more) {
  const [base, x] = [spans.map((span) => span.start_at), spans.map((span) => instant(span.end_at) - instant(span.start_at))];
  return { type: "bar", orientation: "h", base, x, y: spans.map(() => 0), width: 1, hoverinfo: "text", ...more };
}

function widthsInTime(plan) {
  const points = plan.units.flatMap((unit) => {
    const [starts, widths] = [cells(plan, unit, "start_at"), cells(plan, unit, "width_mm")];
    return [[unit.start_at, 0], ...starts.map((start, i) => [start, widths[i]]), [unit.end_at, 0]];
  });
  return {
    name: "width", x: points.map(([x]) => x), y: points.map(([, y]) => y), yaxis: "y2", mode: "lines", showlegend: false,
    line: { shape: "hv", width: 0 }, fill: "tozeroy", fillcolor: `${colour("body")}70`, hoverinfo: "skip",
  };
}

function missTrace(plan, { name, hard, rows, hours, texts }, i) {
  const color = hard ? colour("hard") : [colour("priced"), "#c2571a", "#2d7f5e"][i % 3];
  return {
    name: `${safe(name)} (${shown(rows.length)})`, mode: "markers", yaxis: "y3", cliponaxis: false,
    x: rows.map((row) => plan.slabs.start_at[row]), y: hours,
    marker: { color, size: 7, symbol: MISS_SYMBOLS[i % MISS_SYMBOLS.length] },
    hovertext: texts.map((text) => safe(text).replaceAll(": ", ":<br>")), hoverinfo: "text",
  };
}

// For a plan from `rolling.chart_data` whose `timeline` is not null. `span` is the first and the last time to show.
function drawTimeline(node, plan, span = [plan.units[0].start_at, plan.units.at(-1).end_at]) {
  const { stops, misses } = plan.timeline;
  const during = (each) => say(plan, "{} to {}", each.start_at.slice(0, 16), each.end_at.slice(0, 16));
  const units = spanBars(plan.units, {
    name: "units", showlegend: false, text: plan.units.map((unit) => `${unit.unit}`),
    textposition: "inside", insidetextanchor: "middle", textangle: 0, textfont: { color: "white" },
    marker: { color: plan.units.map((unit) => colour(unit.feasible ? "body" : "hard")) },
    hovertext: plan.units.map((unit) => `<b>${say(plan, "Unit {}", unit.unit)}</b><br>${during(unit)}<br>${describe(plan, unit)}`),
  });
  const [low, high] = [least(plan.slabs.width_mm), most(plan.slabs.width_mm)];
  const pauses = spanBars(stops, {
    name: say(plan, "Stop"), showlegend: stops.length > 0, yaxis: "y2", y: stops.map(() => high), width: 2 * high, zorder: 1,
    marker: { color: "#d5dae0", pattern: { shape: "/", fgcolor: colour("soft-ink"), size: 6, fillmode: "overlay" } },
    hovertext: stops.map((stop) => `<b>${safe(stop.name || say(plan, "Stop"))}</b><br>${during(stop)}`),
  });
  const days = (instant(span[1]) - instant(span[0])) / (24 * HOUR);
  const floor = misses.length ? 0.32 : 0;
  return plot(node, [widthsInTime(plan), units, pauses, ...misses.map((miss, i) => missTrace(plan, miss, i))], {
    height: misses.length ? 330 : 250, margin: MARGIN, barmode: "overlay", hovermode: "closest", showlegend: true,
    xaxis: axis("", { type: "date", range: span, ticklabelstandoff: 6, anchor: misses.length ? "y3" : "y2", tickformat: days > 8 ? "%m-%d" : "%H:%M\n%Y-%m-%d" }),
    yaxis: axis("", { domain: [0.89, 1], range: [-0.5, 0.5], tickvals: [0], ticktext: [say(plan, "Unit")], ticklabelstandoff: 6, fixedrange: true }),
    yaxis2: axis(`${say(plan, "Width")} (mm)`, { domain: [floor, 0.86], range: [0.8 * low, 1.03 * high], nticks: 5, fixedrange: true }),
    yaxis3: axis(say(plan, "Hours off"), { domain: [0, 0.26], rangemode: "tozero", nticks: 4, fixedrange: true }),
  });
}
