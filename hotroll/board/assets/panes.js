// Two lists of slabs, each a unit or the yard. Only the rows in sight exist, so a yard of any size scrolls alike.

const ROW = 22;
const SPARE = 8; // rows beyond each end of those in sight
const DEAR = 50; // points of a step that stands out
const MAIN_COLUMNS = ["slab_id", "width_mm", "thickness_mm", "hardness", "length_m"];
const PANES = [...document.querySelectorAll(".pane")].map((node) => {
  const [bar, head, sheet] = [make("div.bar"), make("div.head"), make("div")];
  const rows = make("div.rows", { tabIndex: 0, role: "listbox", ariaMultiSelectable: true }, sheet);
  node.append(bar, head, rows);
  return { node, bar, head, rows, sheet, showing: null, headed: "", top: 0, height: 0 };
});

let homes = new Map(); // each slab's [unit, row]

const units = () => state.plan?.units ?? [];
const allPlaces = () => [...units().map((unit) => unit.unit), YARD];
const unitAt = (place) => units().find((unit) => unit.unit === place);
const slabsAt = (place) => (place === YARD ? state.plan.yard : (unitAt(place)?.members ?? []));
const placeName = (place) => (place === YARD ? say("yard") : say("unit", place));
const idOf = (slab) => pool.columns.slab_id[slab];
const cellText = (value) => (typeof value === "number" ? String(value) : (value ?? ""));
const clockTime = (time) => time.slice(11, 16);
const dayAndTime = (time) => time.slice(5, 16).replace("T", " ");
const unitFacts = (unit) =>
  say("unit_facts", unit.slabs, number(unit.length_m / 1000, 1), Math.round(unit.tonnes), unit.penalty);

function findHomes() {
  homes = new Map(allPlaces().flatMap((place) => slabsAt(place).map((slab, row) => [slab, [place, row]])));
}

// After a change, units may have gone, and the chosen slabs may be elsewhere.
function settleView() {
  const places = allPlaces();
  view.panes = view.panes.map((place, i) => (places.includes(place) ? place : places[Math.min(i, places.length - 1)]));
  const isHere = (slab) => homes.get(slab)?.[0] === view.panes[view.active];
  view.chosen = view.chosen.filter(isHere).sort((a, b) => homes.get(a)[1] - homes.get(b)[1]);
  if (!isHere(view.cursor)) view.cursor = view.chosen[0] ?? null;
  if (!isHere(view.anchor)) view.anchor = view.cursor;
  if (!(view.column in pool.columns))
    view.column = Object.keys(pool.columns).find((name) => /grade|钢种|牌号/i.test(name)) ?? "";
}

function slabRow(slab, row, unit, marks, sets) {
  const cell = (name) => pool.columns[name][slab];
  const [isRolled, isKept] = [row < (unit?.rolled ?? 0), row < (unit?.kept ?? 0)];
  const from = state.plan.moved[slab];
  const tag = (kind, text, title = "") => make(`i.${kind}`, { title }, text);
  const id = make(
    "div.text.id",
    { title: idOf(slab) },
    sets.locked.has(slab) && lockSign(),
    make("span", {}, idOf(slab)),
    isKept && tag("", say(isRolled ? "tag_rolled" : "tag_kept")),
    sets.new.has(slab) && tag("new", say("tag_new")),
    from !== undefined && tag("", `←${from}`, say("was_in", placeName(from))),
  );
  const width = make("div.width", {}, cell("width_mm"));
  width.style.setProperty("--share", `${(100 * cell("width_mm")) / pool.widest}%`);
  const points = unit ? unit.steps[row] || "" : (pool.columns.skip_penalty?.[slab] ?? say("must"));
  const extra = view.column && cellText(cell(view.column));
  const own = marks.get(row) ?? [];
  const classes = {
    warm: row < unit?.warm_up_slabs,
    fixed: isKept || unit?.locked,
    priced: own.length,
    hard: own.some((breach) => breach.hard),
    chosen: sets.chosen.has(slab),
    cursor: slab === view.cursor && sets.chosen.size,
    lifted: sets.lifted.has(slab),
  };
  const node = make(
    `div.row.${Object.keys(classes)
      .filter((name) => classes[name])
      .join(".")}`,
    {
      id: sets.prefix + slab,
      role: "option",
      ariaSelected: classes.chosen,
      title: own.map((each) => breachLines(each).join(": ")).join("\n"),
    },
    make("div", {}, row + 1),
    id,
    width,
    ...[cell("thickness_mm"), cell("hardness"), Math.round(cell("length_m"))].map((value) => make("div", {}, value)),
    make("div", {}, unit?.starts && clockTime(unit.starts[row])),
    make("div.text", { title: extra }, extra),
    make(points >= DEAR ? "div.dear" : "div", {}, points),
  );
  node.dataset.slab = slab;
  node.style.top = `${row * ROW}px`;
  return node;
}

function drawRows(i) {
  const [{ rows, sheet, top, height }, place] = [PANES[i], view.panes[i]];
  const [unit, slabs, marks] = [unitAt(place), slabsAt(place), new Map()];
  for (const breach of state.plan.breaches.filter((each) => each.unit === place)) {
    for (const row of breach.rows) marks.set(row, [...(marks.get(row) ?? []), breach]);
  }
  sheet.style.height = `${(slabs.length + 1) * ROW}px`;
  const sets = {
    chosen: new Set(i === view.active ? view.chosen : []),
    lifted: new Set(view.cut),
    locked: new Set(state.plan.locked),
    new: new Set(state.plan.new),
    prefix: `slab-${i}-`,
  };
  // To ask the list for its place or height here would force a layout of the half-drawn page.
  const first = Math.max(0, Math.floor(top / ROW) - SPARE);
  const seen = slabs.slice(first, Math.ceil((top + height) / ROW) + SPARE);
  renew(
    sheet,
    seen.map((slab, n) => slabRow(slab, first + n, unit, marks, sets)),
  );
  rows.querySelector("p")?.remove();
  if (!slabs.length) rows.append(make("p", {}, say("empty_yard")));
  rows.setAttribute(
    "aria-activedescendant",
    i === view.active && view.cursor !== null ? sets.prefix + view.cursor : "",
  );
}

function paneBar(i) {
  const [place, unit] = [view.panes[i], unitAt(view.panes[i])];
  const pairs = allPlaces().map((each) => [each, placeName(each)]);
  const list = choice(options(pairs), place, (value) => showPlace(Number(value), i));
  if (!unit) return [list, make("span.grow.soft", {}, say("slab_count", slabsAt(YARD).length))];
  const shift = (sign, by, word) =>
    button(sign, () => act(() => shiftUnit(i, by)), {
      title: say(word),
      ariaLabel: say(word),
      disabled: !unitAt(place + by),
    });
  const lock = button(say(unit.locked ? "locked" : "lock_unit"), () => act(() => toggleUnitLock(place)));
  lock.classList.add("lock-unit", ...(unit.locked ? ["on"] : []));
  return [list, make("span.grow.soft", {}, unitFacts(unit)), shift("‹", -1, "earlier"), shift("›", 1, "later"), lock];
}

function paneHead(i) {
  const extras = Object.keys(pool.columns).filter((name) => !MAIN_COLUMNS.includes(name));
  const more = choice(
    options([["", say("head_more")], ...extras.map((name) => [name, columnName(name)])]),
    view.column,
    (name) => {
      view.column = name;
      drawPanes();
    },
  );
  const title = (word, kind = "") => make(`div.${kind}`, {}, word && say(`head_${word}`));
  return [
    make("div", {}, "#"),
    title("slab", "text"),
    title("width", "width"),
    title("thickness"),
    title("hardness"),
    title("length"),
    title(unitAt(view.panes[i])?.starts ? "start" : ""),
    extras.length ? more : title(""),
    title(view.panes[i] === YARD ? "skip" : "points"),
  ];
}

function drawPanes() {
  PANES.forEach((pane, i) => {
    const isTimed = Boolean(unitAt(view.panes[i])?.starts);
    pane.node.style.setProperty("--time", isTimed ? "46px" : "0");
    pane.bar.replaceChildren(...paneBar(i));
    const headed = JSON.stringify([pool.pool, language, view.column, isTimed, view.panes[i] === YARD]);
    if (pane.headed !== headed) pane.head.replaceChildren(...paneHead(i));
    pane.rows.ariaLabel = placeName(view.panes[i]);
    if (pane.showing !== view.panes[i]) pane.rows.scrollTop = pane.top = 0;
    Object.assign(pane, { headed, showing: view.panes[i] });
  });
  drawChoice();
}

function drawChoice() {
  PANES.forEach((pane, i) => {
    pane.node.classList.toggle("active", i === view.active);
    drawRows(i);
  });
  drawSide();
}

function scrollTo(i, row) {
  const { rows } = PANES[i];
  const [top, height] = [row * ROW, rows.clientHeight];
  const isFar = top < rows.scrollTop - 2 * ROW || top > rows.scrollTop + height + ROW;
  rows.scrollTop = isFar ? top - height / 2 : Math.min(top - ROW, Math.max(rows.scrollTop, top + 2 * ROW - height));
  drawInSight(i);
}

function drawInSight(i) {
  const pane = PANES[i];
  const { scrollTop: top, clientHeight: height } = pane.rows;
  if (top === pane.top && height === pane.height) return;
  Object.assign(pane, { top, height });
  if (state?.plan) drawRows(i);
}

function showPlace(place, i = view.active) {
  view.panes[i] = place;
  view.active = i;
  settleView();
  drawPanes();
  markTiles();
  PANES[i].rows.focus();
}

function choose(slabs, cursor = slabs[0] ?? null, anchor = cursor) {
  Object.assign(view, { chosen: slabs, cursor, anchor, places: null });
  settleView();
  drawChoice();
}

// Choose these slabs, in the list that has their unit if one does. It draws nothing.
function turnTo(slabs, pane) {
  const place = homes.get(slabs[0])[0];
  view.active = view.panes[pane] !== place && view.panes.includes(place) ? 1 - pane : pane;
  view.panes[view.active] = place;
  Object.assign(view, { chosen: slabs, cursor: slabs[0], anchor: slabs[0], places: null });
}

function showCursor() {
  markTiles();
  focusList();
  scrollTo(view.active, cursorRow());
}

function reveal(slabs) {
  turnTo(slabs, view.active);
  settleView();
  drawPanes();
  showCursor();
}

function chooseTo(slab) {
  const ends = [view.anchor ?? slab, slab].map((each) => homes.get(each)[1]);
  choose(slabsAt(view.panes[view.active]).slice(Math.min(...ends), Math.max(...ends) + 1), slab, view.anchor ?? slab);
}

function chooseBlock(slab) {
  const [slabs, widths] = [slabsAt(homes.get(slab)[0]), pool.columns.width_mm];
  let [first, last] = [homes.get(slab)[1], homes.get(slab)[1]];
  while (widths[slabs[first - 1]] === widths[slab]) first--;
  while (widths[slabs[last + 1]] === widths[slab]) last++;
  choose(slabs.slice(first, last + 1), slabs[last], slabs[first]);
}

PANES.forEach((pane, i) => {
  pane.rows.onscroll = () => drawInSight(i);
  new ResizeObserver(() => requestAnimationFrame(() => drawInSight(i))).observe(pane.rows);
});
