// The report's charts: every unit's coffin above the lists, and on a tab of their own the timeline and a profile.

const coffins = new Map();
let plotlyLoaded = null;
let charted = { key: "", plan: null };

// A move changes two coffins, so the others are kept.
function coffinOf(unit, scale) {
  const marks = state.plan.breaches.filter((breach) => breach.unit === unit.unit);
  const key = JSON.stringify([pool.pool, unit.members, scale, marks.map(({ rows, hard }) => [rows, hard])]);
  if (coffins.get(unit.unit)?.key !== key) coffins.set(unit.unit, { key, picture: drawCoffin(unit, marks, scale) });
  return coffins.get(unit.unit).picture.cloneNode(true);
}

function drawCoffin(unit, marks, scale) {
  const [lengths, widths] = ["length_m", "width_mm"].map((name) =>
    unit.members.map((slab) => pool.columns[name][slab]),
  );
  let rolled = 0;
  const starts = lengths.map((length) => (rolled += length) - length);
  const plan = { words: {}, slabs: { start_m: starts, width_mm: widths } };
  return thumbnail(plan, { ...unit, first: 0, marks }, scale).querySelector("svg");
}

function tile(place, kind, title, ...children) {
  const properties = { id: `tile-${place}`, title, tabIndex: -1, onclick: () => showPlace(place) };
  const node = make(`button.tile.${kind}`, properties, ...children);
  node.dataset.place = place;
  return node;
}

function drawOverview() {
  const scale = { widest: pool.widest, longest: 5000 * Math.ceil(most(units().map((unit) => unit.length_m)) / 5000) };
  renew(
    at("tiles"),
    units().map((unit) => {
      const name = make("b.grow", {}, placeName(unit.unit));
      const top = make(
        "div.bar",
        {},
        (unit.locked || unit.kept === unit.slabs) && lockSign(),
        name,
        number(unit.penalty, 0),
      );
      const foot = make(
        "div.soft",
        {},
        unit.starts ? dayAndTime(unit.starts[0]) : `${number(unit.length_m / 1000, 1)} km`,
      );
      return tile(unit.unit, unit.feasible ? "" : "broken", unitFacts(unit), top, coffinOf(unit, scale), foot);
    }),
  );
  const omits = units().length && state.plan.breaches.some((breach) => breach.rule === "each_slab_once");
  const onclick = () => act(() => moveSlabs(view.chosen, newUnit()));
  renew(at("spare"), [
    make(
      "button.tile",
      { id: "new-unit", title: say("new_unit_hint"), tabIndex: -1, onclick },
      make("b", {}, "+"),
      say("new_unit"),
    ),
    tile(YARD, omits ? "broken" : "", "", make("b", {}, number(state.plan.yard.length)), say("yard")),
  ]);
  markTiles(false);
}

function markTiles(follow = true) {
  for (const node of document.querySelectorAll(".tile[data-place]")) {
    const place = Number(node.dataset.place);
    view.panes.forEach((shown, i) => node.classList.toggle(`in-${i}`, shown === place));
    if (follow && place === view.panes[view.active]) node.scrollIntoView({ block: "nearest", inline: "nearest" });
  }
}

at("tiles").addEventListener("wheel", (event) => (at("tiles").scrollLeft += event.deltaY), { passive: true });

// Plotly is large, and the lists do without it.
function loadPlotly() {
  plotlyLoaded ??= new Promise((onload, fail) => {
    const onerror = () => {
      plotlyLoaded = null;
      fail(new Refusal("offline"));
    };
    document.head.append(make("script", { src: address("/plotly.js"), onload, onerror }));
  });
  return plotlyLoaded;
}

function drawUnitProfile(place) {
  const { plan } = charted;
  const unit = plan.units.find((each) => each.unit === place) ?? plan.units[0];
  const edit = () => {
    view.panes[view.active] = unit.unit;
    showTab("plan");
  };
  const list = choice(options(plan.units.map((each) => [each.unit, placeName(each.unit)])), unit.unit, (value) =>
    drawUnitProfile(Number(value)),
  );
  at("profile-bar").replaceChildren(
    list,
    button(say("edit_unit"), edit),
    make("span.grow.soft", {}, describe(plan, unit)),
    legend(plan),
  );
  drawProfile(at("profile"), plan, unit);
}

async function drawCharts() {
  const key = `${state.revision} ${language}`;
  const [plan] = await Promise.all([charted.key === key ? charted.plan : ask("charts", { language }), loadPlotly()]);
  charted = { key, plan };
  at("timeline-bar").replaceChildren(
    make("h3", {}, say("timeline")),
    make("span.soft", {}, say(plan.timeline ? "timeline_hint" : "no_clock")),
  );
  at("timeline").hidden = !plan.timeline;
  if (plan.timeline) {
    await drawTimeline(at("timeline"), plan);
    at("timeline").removeAllListeners("plotly_click");
    at("timeline").on(
      "plotly_click",
      ({ points: [point] }) => point.data.name === "units" && drawUnitProfile(plan.units[point.pointIndex].unit),
    );
  }
  drawUnitProfile(view.panes[view.active]);
}
