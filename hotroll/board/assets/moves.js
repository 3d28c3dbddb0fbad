// What the planner can do to slabs and units, whether by mouse or by key.

const focusList = () => PANES[view.active].rows.focus();
const newUnit = () => (units().at(-1)?.unit ?? state.plan.rolled_units) + 1;
const areLocked = (slabs) => slabs.every((slab) => state.plan.locked.includes(slab));
const moveRequest = (slabs, place, beforeId = null) => ({
  slabs: slabs.map(idOf),
  unit: place === YARD ? null : place,
  before: beforeId,
});

// The id of the slab that would follow these, were they put in the gap above `row`.
function idAfter(slabs, place, row) {
  const moving = new Set(slabs);
  const next = slabsAt(place)
    .slice(row)
    .find((slab) => !moving.has(slab));
  return place === YARD || next === undefined ? null : idOf(next);
}

// The server refuses these too; asking here gives the reason in the planner's language, and while dragging.
function objection(slabs, place = null, row = Infinity) {
  const from = slabs.map((slab) => homes.get(slab));
  if (from.some(([unit, position]) => position < unitAt(unit)?.kept) || row < unitAt(place)?.kept) return "is_fixed";
  if (unitAt(place)?.locked || from.some(([unit]) => unitAt(unit)?.locked)) return "is_locked";
  const leaving = slabs.filter((_, i) => place !== null && from[i][0] !== place);
  return leaving.some((slab) => state.plan.locked.includes(slab)) ? "is_locked" : "";
}

function insist(slabs, place, row) {
  const word = objection(slabs, place, row);
  if (word) throw new Refusal(word);
}

async function send(slabs, place, beforeId, pane) {
  const row = homes.get(slabs[0])[1];
  const follows = place !== YARD || view.panes.includes(YARD);
  await change("move", moveRequest(slabs, place, beforeId), () => {
    view.cut = [];
    if (follows) turnTo(slabs, pane);
  });
  if (follows) showCursor();
  else goToRow(row);
}

// `pane` shows where they went, unless the other list does already.
async function moveSlabs(slabs, place, row = Infinity, pane = 1 - view.active) {
  if (!slabs.length) return;
  insist(slabs, place, row);
  await send(slabs, place, idAfter(slabs, place, row), view.panes[view.active] === place ? view.active : pane);
}

async function bestPlaceIn(slabs, place) {
  return (await ask("places", { slabs: slabs.map(idOf), unit: place }))[0];
}

async function moveToBest(slabs, place) {
  if (!slabs.length || !unitAt(place)) return moveSlabs(slabs, place);
  insist(slabs, place);
  const best = await bestPlaceIn(slabs, place);
  if (!best) throw new Refusal("no_places");
  await send(slabs, place, best.before, view.panes[view.active] === place ? view.active : 1 - view.active);
}

async function nudge(by) {
  const place = view.panes[view.active];
  if (!view.chosen.length || place === YARD) return;
  const row = by < 0 ? homes.get(view.chosen[0])[1] - 1 : homes.get(view.chosen.at(-1))[1] + 2;
  if (row >= 0) await moveSlabs(view.chosen, place, row);
}

async function seekPlaces() {
  const slabs = view.chosen;
  if (!slabs.length) return;
  insist(slabs);
  view.places = "seeking";
  drawSide();
  let found = null;
  try {
    found = await ask("places", { slabs: slabs.map(idOf) });
  } finally {
    if (view.places === "seeking") view.places = found; // else other slabs have been chosen meanwhile
    drawSide();
  }
}

async function takePlace(i) {
  const place = Array.isArray(view.places) && view.places[i];
  if (place)
    await send(
      view.chosen,
      place.unit ?? YARD,
      place.before,
      place.unit === view.panes[view.active] ? view.active : 1 - view.active,
    );
}

async function toggleLock() {
  const slabs = view.chosen;
  if (!slabs.length) return;
  const mustRoll = (slab) => homes.get(slab)[0] === YARD && (pool.columns.skip_penalty?.[slab] ?? null) === null;
  if (!areLocked(slabs) && slabs.some(mustRoll)) throw new Refusal("must_roll");
  await change("lock_slabs", { slabs: slabs.map(idOf), locked: !areLocked(slabs) });
}

async function toggleUnitLock(place) {
  if (place !== YARD) await change("lock_unit", { unit: place, locked: !unitAt(place).locked });
}

async function toggleKeep() {
  const [place, row] = homes.get(view.chosen.at(-1)) ?? [YARD];
  if (place === YARD) return;
  const ahead = units()
    .filter((unit) => unit.unit < place)
    .reduce((sum, unit) => sum + unit.slabs, 0);
  await change("keep", { count: row < unitAt(place).kept ? 0 : Math.max(0, ahead + row + 1 - units()[0].rolled) });
}

async function shiftUnit(i, by) {
  const [from, to] = [view.panes[i], view.panes[i] + by];
  for (const unit of [from, to].map(unitAt)) {
    if (unit.kept || unit.locked) throw new Refusal(unit.kept ? "is_fixed" : "is_locked");
  }
  await change("move_unit", { unit: from, to });
  if (view.panes[1 - i] === to) view.panes[1 - i] = from;
  showPlace(to, i);
}
