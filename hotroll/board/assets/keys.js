// The keyboard does all that the pointer does.

const KEY_HELP = [
  ["↑ ↓ Home End", "arrows"],
  ["W", "block"],
  ["← →", "panes"],
  ["PageUp, PageDown", "units"],
  ["Alt+↑ ↓", "nudge"],
  ["Enter", "across"],
  ["Ctrl+X; Ctrl+V", "cut"],
  ["B; 1–8", "places"],
  ["Delete; N", "yard"],
  ["L; Shift+L", "lock"],
  ["K", "keep"],
  ["Ctrl+Z; Ctrl+Y", "undo"],
  ["/", "find"],
];

const cursorRow = () => homes.get(view.cursor)?.[1] ?? -1;

function goToRow(row, extending) {
  const slabs = slabsAt(view.panes[view.active]);
  if (!slabs.length) return;
  const slab = slabs[Math.max(0, Math.min(row, slabs.length - 1))];
  if (extending) chooseTo(slab);
  else choose([slab]);
  scrollTo(view.active, cursorRow());
}

function goToPane(i) {
  if (i === view.active) return;
  const seen = Math.round((cursorRow() * ROW - PANES[view.active].rows.scrollTop + PANES[i].rows.scrollTop) / ROW);
  view.active = i;
  goToRow(seen);
  showPlace(view.panes[i], i);
}

function goToUnit(by) {
  const places = allPlaces();
  showPlace(places.at((places.indexOf(view.panes[view.active]) + by) % places.length));
  goToRow(0);
}

function cut() {
  insist(view.chosen);
  view.cut = view.chosen;
  if (view.cut.length) toast(say("cut", view.cut.length));
  drawChoice();
}

const paste = (after) => moveSlabs(view.cut, view.panes[view.active], cursorRow() < 0 ? Infinity : cursorRow() + after);

const LIST_KEYS = {
  arrowup: (shift) => goToRow(cursorRow() - 1, shift),
  arrowdown: (shift) => goToRow(cursorRow() + 1, shift),
  home: (shift) => goToRow(0, shift),
  end: (shift) => goToRow(Infinity, shift),
  arrowleft: () => goToPane(0),
  arrowright: () => goToPane(1),
  pageup: () => goToUnit(-1),
  pagedown: () => goToUnit(1),
  "alt+arrowup": () => nudge(-1),
  "alt+arrowdown": () => nudge(1),
  enter: () => moveToBest(view.chosen, view.panes[1 - view.active]),
  "ctrl+a": () => choose([...slabsAt(view.panes[view.active])]),
  "ctrl+x": cut,
  "ctrl+v": paste,
  delete: () => moveSlabs(view.chosen, YARD),
  backspace: () => moveSlabs(view.chosen, YARD),
  n: () => moveSlabs(view.chosen, newUnit()),
  w: () => view.cursor !== null && chooseBlock(view.cursor),
  b: seekPlaces,
  l: (shift) => (shift ? toggleUnitLock(view.panes[view.active]) : toggleLock()),
  k: toggleKeep,
  escape: () => {
    view.cut = [];
    choose([]);
  },
  ...Object.fromEntries([1, 2, 3, 4, 5, 6, 7, 8].map((digit) => [digit, () => takePlace(digit - 1)])),
};

const PAGE_KEYS = {
  "ctrl+z": (shift) => change(shift ? "redo" : "undo"),
  "ctrl+y": () => change("redo"),
  "/": () => at("find").select(),
  "?": () => helpDialog(),
};

function helpDialog() {
  const rows = KEY_HELP.map(([keys, word]) => make("tr", {}, make("td", {}, keys), make("td", {}, say(`key_${word}`))));
  dialog(say("keys"), [make("table", {}, ...rows)]);
}

addEventListener("keydown", (event) => {
  if (drag) return event.key === "Escape" && endDrag();
  if (!state || at("dialog").open || event.target.matches("input, textarea, select")) return;
  const name = `${event.ctrlKey || event.metaKey ? "ctrl+" : ""}${event.altKey ? "alt+" : ""}${event.key.toLowerCase()}`;
  const pane = PANES.findIndex(({ rows }) => rows === event.target);
  const inLists = !at("page-plan").hidden && (pane >= 0 || event.target === document.body);
  const work = PAGE_KEYS[name] ?? (inLists && LIST_KEYS[name]);
  if (!work) return;
  event.preventDefault();
  act(() => work(event.shiftKey));
});

PANES.forEach((pane, i) => {
  pane.rows.onfocus = () => i !== view.active && showPlace(view.panes[i], i); // as by Tab
});
