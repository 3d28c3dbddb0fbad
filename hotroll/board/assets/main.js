// Takes each state that the server sends, and draws the page from it.

const POLL = 250;

let watching = false;
const noticed = new Set();
const solveSettings = { seconds: "", move_penalty: "" };

// `arrange` may set the view for the new plan, so that it is drawn only once.
async function adopt(next, arrange) {
  const wasPool = pool;
  if (next.plan && next.pool !== pool?.pool) {
    pool = await ask("slabs");
    if (pool.pool !== next.pool) return adopt(await ask("state")); // changed in another tab meanwhile
    pool.widest = most(pool.columns.width_mm);
    const longest = most(pool.columns.slab_id.map((id) => id.length));
    document.body.style.setProperty("--id", `${Math.min(8.5 * longest + 50, 190)}px`); // with room for a tag
  }
  if (wasPool !== pool && String(wasPool?.columns.slab_id) !== String(pool.columns.slab_id))
    Object.assign(view, { chosen: [], cut: [] });
  if (next.revision !== state?.revision) {
    before = state?.name === next.name && state.plan?.units.length ? state.plan.verdict : null;
    view.places = null;
  }
  const { width_mm: widths, thickness_mm: gauges } = pool?.columns ?? {};
  next.plan?.yard.sort((a, b) => widths[b] - widths[a] || gauges[b] - gauges[a]); // as a unit would take them
  state = next;
  language = state.language || language;
  if (state.plan) findHomes();
  arrange?.();
  await draw();
  if (state.solving && !watching) watchSearch();
}

function drawWords(tag) {
  document.documentElement.lang = tag;
  for (const node of document.querySelectorAll("[data-word]")) node.textContent = say(node.dataset.word);
  for (const node of document.querySelectorAll("[data-hint]"))
    node.placeholder = node.ariaLabel = say(node.dataset.hint);
}

function drawHeader() {
  const tag = language === "zh" ? "zh-CN" : "en";
  if (document.documentElement.lang !== tag) drawWords(tag);
  const title = state.name ? `${state.name} · hotroll` : "hotroll";
  if (document.title !== title) document.title = title;
  at("name").textContent = state.name ?? "hotroll";
  at("saved").textContent = state.saved
    ? say("saved_as", state.saved)
    : units().length && !(state.is_run && state.is_as_opened)
      ? say("not_saved")
      : "";
  for (const id of ["undo", "redo"]) {
    Object.assign(at(id), {
      disabled: !state[id] || state.solving,
      title: state[id] && `${say(id)}: ${say(state[id])}`,
    });
  }
  at("open").disabled = state.solving;
  at("solve").disabled = !state.plan || state.solving || state.rules_faulty;
  for (const id of ["save", "workbook", "report"]) at(id).disabled = at("solve").disabled || !units().length;
  at("tab-charts").disabled = !units().length;
  at("tab-columns").disabled = !state.name || state.is_run;
  at("tab-rules").classList.toggle("wanting", state.rules_faulty);
  at("tab-columns").classList.toggle(
    "wanting",
    Boolean(state.warnings.length || (state.trouble && !state.rules_faulty)),
  );
}

// A fault stays until it is mended. A notice goes once its tab, to which a click leads, has been seen.
function drawBanner() {
  const notices = [
    state.warnings.length && !state.is_run && ["columns", say("warnings", state.warnings.length)],
    state.fitted && ["rules", say("fitted")],
  ]
    .filter(Boolean)
    .map(([tab, text]) => ({ tab, text, key: `${state.name} ${tab} ${state.warnings}` }));
  for (const { tab, key } of notices) if (tab === view.tab && !state.trouble) noticed.add(key);
  const notice = notices.find(({ key }) => !noticed.has(key));
  const text = state.trouble ? say("unreadable") : state.rules_faulty ? say("rules_not_in_force") : notice?.text;
  const onclick = () => showTab(state.rules_faulty ? "rules" : state.trouble ? "plan" : notice.tab);
  Object.assign(at("banner"), { textContent: text, hidden: !text, onclick });
}

async function draw() {
  drawHeader();
  if (at(`tab-${view.tab}`).disabled) view.tab = "plan";
  if (view.tab === "plan" && state.trouble) view.tab = state.rules_faulty || state.is_run ? "rules" : "columns";
  const page = view.tab === "plan" && !state.plan ? "empty" : view.tab;
  for (const name of ["empty", "plan", "charts", "rules", "columns"]) at(`page-${name}`).hidden = name !== page;
  for (const name of ["plan", "charts", "rules", "columns"])
    at(`tab-${name}`).classList.toggle("on", name === view.tab);
  drawBanner();
  at("search").hidden = !state.solving;
  at("score").hidden = !state.plan || state.solving;
  at("text").readOnly = state.solving;
  document.body.classList.toggle("solving", state.solving);
  if (state.plan) {
    settleView();
    drawScore();
  }
  if (page === "plan") {
    drawOverview();
    drawPanes();
    PANES.forEach((_, i) => drawInSight(i));
  }
  if (page === "charts") await drawCharts();
  if (page === "rules") await drawRules();
  if (page === "columns") await drawColumns();
}

function showTab(tab) {
  view.tab = tab;
  act(draw);
}

function solveDialog() {
  const field = (name, more) =>
    make("input", { type: "number", id: name, step: "any", value: solveSettings[name], ...more });
  const [seconds, price] = [
    field("seconds", { min: 0.1, placeholder: say("automatic") }),
    field("move_penalty", { min: 0, placeholder: "0" }),
  ];
  const kept = units().reduce((sum, unit) => sum + unit.kept - unit.rolled, 0);
  const hasPlan = units().length > 0;
  dialog(
    say("solve_title"),
    [
      hasPlan &&
        make(
          "p.soft",
          {},
          say("solve_holds", units().filter((unit) => unit.locked).length, state.plan.locked.length, kept),
        ),
      make("label", {}, seconds, say("seconds")),
      hasPlan && make("label", {}, price, say("move_penalty")),
    ],
    say("solve"),
    async () => {
      Object.assign(solveSettings, { seconds: seconds.value, move_penalty: price.value });
      view.tab = "plan";
      await change("solve", {
        seconds: seconds.valueAsNumber || null,
        move_penalty: (hasPlan && price.valueAsNumber) || 0,
      });
    },
  );
}

function drawProgress({ phase, seconds, fraction, objective, feasible }) {
  at("phase").textContent = say(`phase_${phase}`);
  if (fraction === null) at("fraction").removeAttribute("value");
  else at("fraction").value = fraction;
  const verdict = say(feasible ? "feasible" : "not_yet_feasible");
  at("best").textContent = objective === null ? "" : say("best_so_far", Math.round(seconds), objective, verdict);
}

async function watchSearch() {
  watching = true;
  try {
    let progress;
    while ((progress = await ask("progress")).running) {
      drawProgress(progress);
      await new Promise((done) => setTimeout(done, POLL));
    }
    if (!units().length) view.panes = [1, 2];
    await act(async () => adopt(await ask("state")));
    if (progress.failure) dialog(say("solve_title"), [make("p.hard.message", {}, progress.failure)]);
  } catch (error) {
    toast(error.message, true);
  } finally {
    watching = false;
  }
}

const CLICKS = {
  open: openDialog,
  begin: openDialog,
  undo: () => change("undo"),
  redo: () => change("redo"),
  solve: solveDialog,
  stop: () => ask("stop"),
  save: saveDialog,
  workbook: workbookDialog,
  help: helpDialog,
  language: async () => {
    await ask("language", { language: language === "zh" ? "en" : "zh" });
    await adopt(await ask("state"));
  },
};
for (const [id, work] of Object.entries(CLICKS)) at(id).onclick = () => act(work);
for (const tab of ["plan", "charts", "rules", "columns"]) at(`tab-${tab}`).onclick = () => showTab(tab);
at("report").onclick = () => open(address("/report", { language, revision: state.revision }), "_blank", "noopener");
at("toast").onclick = () => toast("");

addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  const files = [...event.dataTransfer.files];
  if (!files.length || at("dialog").open) return;
  event.preventDefault();
  act(() => uploadAll(files, null));
});

act(async () => adopt(await ask("state")));
