"use strict";
// What every chart needs. Users' text enters the page only as text nodes, and charts only through `safe`.

const STYLE = getComputedStyle(document.body);
const PALETTE = ["#3b75af", "#ef8636", "#519e3e", "#8d69b8", "#84584e", "#d57dbe", "#b5a82e", "#45b5c6", "#5d6b7a"];
const PRINT_WIDTH = 700;
const FORMAT = new Intl.NumberFormat("en", { maximumFractionDigits: 3 });

let printing = false;

const widthOf = (chart) => (printing ? PRINT_WIDTH : chart.clientWidth);
const byId = (id) => document.getElementById(id);
const colour = (name) => STYLE.getPropertyValue(`--${name}`).trim();
const range = (count, first = 0) => Array.from({ length: count }, (_, i) => first + i);
const least = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);
const most = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);
const shown = (value) => (typeof value === "number" ? FORMAT.format(value) : value);

// Text in the language of a plan's data, with `values` in place of its {}.
const say = (plan, text, ...values) => (plan.words[text] ?? text).replace(/\{\}/g, () => shown(values.shift()));

// Plotly reads a few HTML tags in its labels, links among them.
const safe = (value) => String(shown(value)).replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");

function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  for (const child of children) node.append(child);
  return node;
}

function axis(title, more = {}) {
  const text = { text: title, standoff: 8, font: { size: 12 } };
  return { title: text, gridcolor: "#edf0f4", zeroline: false, automargin: true, exponentformat: "none", ...more };
}

function plot(node, traces, layout) {
  node.style.height = `${layout.height}px`;
  const defaults = {
    font: { family: STYLE.fontFamily, size: 12, color: colour("ink") },
    margin: { l: 10, r: 16, t: 28, b: 10 },
    separators: ".,",
    width: widthOf(node),
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" },
    hoverlabel: { bgcolor: "white", bordercolor: colour("baseline"), align: "left", font: { color: colour("ink") } },
  };
  // Naming the buttons keeps out any that would send a chart to a server.
  const buttons = [["toImage", "zoom2d", "pan2d", "autoScale2d", "resetScale2d"]];
  const config = { displaylogo: false, modeBarButtons: buttons };
  return Plotly.react(node, traces, { ...defaults, ...layout }, config);
}

// Charts are drawn in pixels, so they must be told of a new width. Plotly's own `responsive` does that
// after a delay, and fails if the chart has been cleared away meanwhile.
function fitCharts() {
  for (const chart of document.querySelectorAll(".js-plotly-plot")) {
    if (chart.layout && chart.layout.width !== widthOf(chart)) Plotly.relayout(chart, { width: widthOf(chart) });
  }
}

for (const event of ["beforeprint", "afterprint"]) {
  addEventListener(event, () => {
    printing = event === "beforeprint";
    fitCharts();
  });
}
new ResizeObserver(() => requestAnimationFrame(fitCharts)).observe(document.body);
