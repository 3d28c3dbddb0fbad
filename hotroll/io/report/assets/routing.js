// Routes: on a map where there are coordinates, else as the distance covered stop by stop.

const MAX_NAMED_ROUTES = 30;
const MAX_MARKED_STOPS = 2500;

function routesOf({ routes }) {
  let first = 0;
  return routes.map((route) => ({ ...route, rows: range(route.stops, (first += route.stops) - route.stops) }));
}

function stopText({ stops, open }, route, row) {
  return [
    `<b>${open ? "Item" : "Customer"} ${safe(stops.node[row])}</b> · stop ${stops.position[row]} of route ${route.unit}`,
    `Demand ${shown(stops.demand[row])}; load so far ${shown(stops.load[row])} of the route's ${shown(route.load)}`,
    stops.penalty[row] === null ? "The step to it is forbidden" : `Step to it: ${shown(stops.penalty[row])}`,
    `Route's distance: ${shown(route.penalty)}`,
  ].join("<br>");
}

// A path is a list of [x, y, hover text].
function mapPath(plan, route) {
  const { stops } = plan;
  return route.rows.map((row) => [stops.x[row], stops.y[row], stopText(plan, route, row)]);
}

function distancePath(plan, route) {
  let covered = 0;
  const path = route.rows.map((row, i) => [i + 1, (covered += plan.stops.penalty[row]), stopText(plan, route, row)]);
  if (plan.open) return path;
  return [[0, 0, "Depot"], ...path, [route.stops + 1, route.penalty, `Route ${route.unit} is back at the depot`]];
}

function pathTrace(paths, style) {
  const points = paths.flatMap((path) => [...path, [null, null, ""]]);
  const [x, y, hovertext] = range(3).map((i) => points.map((point) => point[i]));
  return { x, y, hovertext, hoverinfo: "text", mode: "lines", ...style };
}

// Many routes share one trace for each colour, which keeps a map of 10,000 customers quick.
function routeGroups(routes) {
  const named = routes.length <= MAX_NAMED_ROUTES;
  const groups = new Map();
  routes.forEach((route, i) => {
    const color = route.feasible ? PALETTE[i % PALETTE.length] : colour("hard");
    const name = named ? `Route ${route.unit}${route.feasible ? "" : " (breach)"}` : color;
    if (!groups.has(name)) groups.set(name, { name, color, named, members: [] });
    groups.get(name).members.push(route);
  });
  return [...groups.values()];
}

function drawRoutes(node, plan) {
  const marked = plan.stops.node.length <= MAX_MARKED_STOPS;
  const size = plan.stops.node.length > 300 ? 4 : 7;
  const traces = routeGroups(routesOf(plan)).flatMap(({ name, color, named, members }) => {
    const paths = members.map((route) => (plan.depot ? mapPath : distancePath)(plan, route));
    const style = { name, legendgroup: name, showlegend: named, line: { color, width: marked ? 1.6 : 1 } };
    const route = pathTrace(paths, { ...style, mode: marked ? "lines+markers" : "lines", marker: { size } });
    if (!plan.depot) return [route];
    const spokes = paths.map((path) => [path[0], plan.depot, path.at(-1)]);
    const faint = { line: { color, width: 1, dash: "dot" }, opacity: named ? 0.7 : marked ? 0.25 : 0.08 };
    return [pathTrace(spokes, { ...style, ...faint, showlegend: false, hoverinfo: "skip" }), route];
  });
  const legend = { orientation: "v" };
  if (!plan.depot) return plot(node, traces, { height: 460, legend, xaxis: axis("Stop"), yaxis: axis("Distance covered") });
  const marker = { symbol: "square", size: 11, color: colour("ink") };
  traces.push(pathTrace([[[...plan.depot.slice(0, 2), "Depot"]]], { mode: "markers", marker, showlegend: false }));
  return plot(node, traces, { height: 660, legend, xaxis: axis(""), yaxis: axis("", { scaleanchor: "x" }) });
}

DATA.plans.forEach((plan, i) => drawRoutes(byId(`map-${i}`), plan));
drawHistory();
