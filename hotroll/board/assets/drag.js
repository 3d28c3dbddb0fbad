// Choosing and dragging with a pointer. While slabs hover over a place, the checker says what dropping them would do.

const DRAG_AFTER = 5; // pixels
const DOUBLE_CLICK = 400; // ms; a click may draw its row anew, and the browser's own event would then not come
const EDGE = 26;

let drag = null;
let lastClick = { slab: null, time: 0 };
const gapLine = make("div.gap");

// A gap in a list, or a whole unit, in which the best place is meant.
function targetAt(x, y) {
  const under = document.elementFromPoint(x, y);
  const tile = under?.closest(".tile");
  if (tile) return { place: tile.id === "new-unit" ? newUnit() : Number(tile.dataset.place), tile };
  const pane = PANES.findIndex(({ rows }) => rows.contains(under));
  if (pane < 0) return null;
  const [{ rows }, place] = [PANES[pane], view.panes[pane]];
  const row = Math.round((y - rows.getBoundingClientRect().top + rows.scrollTop) / ROW);
  return { place, pane, row: Math.min(row, slabsAt(place).length) };
}

async function verdictAt(slabs, { place, row, tile }) {
  if (tile && unitAt(place)) return bestPlaceIn(slabs, place);
  return ask("preview", moveRequest(slabs, place, idAfter(slabs, place, row ?? Infinity)));
}

// One question at a time; when it is answered, the pointer may have gone on.
async function preview(held) {
  if (held.asking) return;
  held.asking = true;
  while (drag === held && held.target && held.answered !== held.target) {
    const target = (held.answered = held.target);
    const word = objection(held.slabs, target.place, target.row);
    const verdict = word ? null : await verdictAt(held.slabs, target).catch(() => null);
    if (held.target !== target) continue;
    const where = target.tile && verdict?.position ? `${say("place", target.place, verdict.position)} · ` : "";
    const [cost, hard] = verdict ? outcome(verdict) : [];
    if (verdict) held.line.replaceChildren(where, `${say("objective")} `, cost, ...(hard ? [" · ", hard] : []));
    else held.line.replaceChildren(make("span.hard", {}, say(word || "no_places")));
  }
  held.asking = false;
}

function hover() {
  const { x, y } = drag;
  const [ghost, target] = [at("ghost"), targetAt(x, y)];
  Object.assign(ghost.style, {
    left: `${Math.min(x + 18, innerWidth - 380)}px`,
    top: `${Math.min(y + 14, innerHeight - 60)}px`,
  });
  if (["place", "pane", "row"].every((key) => target?.[key] === drag.target?.[key])) return;
  clearTarget();
  drag.target = target;
  drag.line.replaceChildren(target ? "…" : "");
  target?.tile?.classList.add("target");
  if (target && !target.tile && target.place !== YARD) {
    gapLine.style.top = `${Math.max(2, target.row * ROW)}px`;
    PANES[target.pane].rows.append(gapLine);
  }
  preview(drag);
}

function clearTarget() {
  gapLine.remove();
  drag.target?.tile?.classList.remove("target");
}

function scrollAtEdges() {
  const { x, y, target } = drag;
  const list = target?.tile ? at("tiles") : PANES[target?.pane]?.rows;
  if (!list) return;
  const box = list.getBoundingClientRect();
  const push = (value, low, high) =>
    value > high ? 0 : Math.max(0, value - high + EDGE) - Math.max(0, low + EDGE - value);
  if (target.tile) list.scrollLeft += push(x, box.left, box.right);
  else list.scrollTop += push(y, box.top, box.bottom);
  hover();
}

function lift(pointer) {
  Object.assign(drag, { slabs: view.chosen, line: make("div"), timer: setInterval(scrollAtEdges, 40) });
  view.cut = drag.slabs;
  at("ghost").replaceChildren(
    make("b", {}, drag.slabs.length > 1 ? say("slab_count", drag.slabs.length) : idOf(drag.slabs[0])),
    drag.line,
  );
  at("ghost").hidden = false;
  at("ghost").setPointerCapture(pointer); // for its cursor; a class on the body would restyle the whole page
  drawChoice();
}

function endDrag() {
  if (drag?.slabs) {
    clearTarget();
    clearInterval(drag.timer);
    view.cut = [];
    at("ghost").hidden = true;
    for (const row of document.querySelectorAll(".row.lifted")) row.classList.remove("lifted");
  }
  drag = null;
}

PANES.forEach((pane, i) => {
  pane.rows.onpointerdown = (event) => {
    if (event.button !== 0) return;
    const row = event.target.closest(".row");
    const [slab, wasActive] = [row && Number(row.dataset.slab), view.active === i];
    if (!wasActive) Object.assign(view, { active: i, chosen: [], anchor: null, cursor: null, places: null });
    if (!row) return drawChoice();
    const isSecond = lastClick.slab === slab && event.timeStamp - lastClick.time < DOUBLE_CLICK;
    const [isChosen, adds] = [view.chosen.includes(slab), event.ctrlKey || event.metaKey];
    if (event.shiftKey) chooseTo(slab);
    else if (adds) choose(isChosen ? view.chosen.filter((each) => each !== slab) : [...view.chosen, slab], slab);
    else if (!isChosen) choose([slab]);
    if (!event.shiftKey && !adds) drag = { slab, isSecond, x: event.clientX, y: event.clientY };
    lastClick = { slab, time: event.timeStamp };
    event.preventDefault();
    pane.rows.focus();
  };
  // The row under the pointer may have been replaced by now, and the browser would give the focus to nothing.
  pane.rows.onmousedown = (event) => event.target !== pane.rows && event.preventDefault();
});

addEventListener("pointermove", (event) => {
  if (!drag) return;
  if (!drag.slabs && Math.hypot(event.clientX - drag.x, event.clientY - drag.y) < DRAG_AFTER) return;
  if (!drag.slabs) lift(event.pointerId);
  Object.assign(drag, { x: event.clientX, y: event.clientY });
  hover();
});

addEventListener("pointerup", () => {
  if (!drag) return;
  const { slab, slabs, target, isSecond } = drag;
  endDrag();
  if (!slabs && isSecond) chooseBlock(slab);
  else if (!slabs && view.chosen.length > 1) choose([slab]);
  else if (target?.tile) act(() => moveToBest(slabs, target.place));
  else if (target) act(() => moveSlabs(slabs, target.place, target.row, target.pane));
});

addEventListener("pointercancel", endDrag);
