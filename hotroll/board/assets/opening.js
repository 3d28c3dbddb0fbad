// Files in and out: opening, saving and downloading.

const stamp = (time) =>
  `${two(time.getMonth() + 1)}-${two(time.getDate())} ${two(time.getHours())}:${two(time.getMinutes())}`;

async function upload(file, keep) {
  const query = { name: file.name, revision: state.revision, ...(keep === null ? {} : { keep_slabs: keep }) };
  await adopt(await (await request("/upload", query, { method: "POST", body: file })).json());
}

// An export and its rules may be chosen together. The rules go first, as they may settle its columns.
async function uploadAll(files, keep) {
  const isRules = (file) => /\.toml$/i.test(file.name);
  for (const file of files.toSorted((a, b) => isRules(b) - isRules(a))) await upload(file, keep);
  showOpened();
}

function showOpened() {
  before = null;
  Object.assign(view, { panes: [1, 2], active: 0, chosen: [], cut: [], cursor: null, anchor: null });
  showTab(state.rules_faulty ? "rules" : state.trouble && !state.is_run ? "columns" : "plan");
}

async function openDialog() {
  const files = await ask("files");
  const goOn = make("input", { type: "checkbox", id: "go-on" });
  const count = make("input", { type: "number", min: 0, step: 1, value: 120, id: "keep-count" });
  const keep = () => (goOn.checked ? Math.max(0, Math.round(count.valueAsNumber) || 0) : null);
  const open = (name) => attempt(() => change("open", { name, keep_slabs: keep() }).then(showOpened));
  const items = files.map(({ name, kind, time }) => {
    const facts = make("span.soft", {}, `${say(`kind_${kind}`)} · ${stamp(new Date(1000 * time))}`);
    return make(
      "button.item",
      { type: "button", onclick: () => open(name) },
      facts,
      name === "." ? state.folder : name,
    );
  });
  const picker = make("input", { type: "file", id: "picker", multiple: true });
  picker.onchange = () => {
    const picked = [...picker.files];
    attempt(() => uploadAll(picked, keep()).finally(() => (picker.value = "")));
  };
  const attempt = dialog(say("open_title"), [
    units().length > 0 && make("label", {}, goOn, say("go_on"), count, say("go_on_after")),
    make("h3", {}, say("in_folder", state.folder)),
    make("div", { id: "files" }, ...items, !items.length && make("p.soft", {}, say("no_files"))),
    make("label", {}, make("h3", {}, say("upload")), picker),
  ]);
}

const doNotRoll = () => !state.plan.verdict.feasible && make("p.hard", {}, say("infeasible", state.plan.verdict.hard));

function saveDialog() {
  const value = `plan-${stamp(new Date()).replace(/[-:]/g, "").replace(" ", "-")}`;
  const name = make("input", { type: "text", id: "folder-name", required: true, value });
  dialog(
    say("save_title"),
    [make("p.soft", {}, say("save_more", state.folder)), make("label", {}, say("folder_name"), name), doNotRoll()],
    say("save"),
    () => change("save", { name: name.value.trim(), language }),
  );
  name.select();
}

async function workbookDialog() {
  const boxes = (await ask("printable")).map((value) =>
    make("input", { type: "checkbox", value, checked: state.print_columns.includes(value) }),
  );
  dialog(
    say("workbook_title"),
    [
      make("p.soft", {}, say("workbook_more")),
      make("div", { id: "printed" }, ...boxes.map((box) => make("label", {}, box, columnName(box.value)))),
      doNotRoll(),
    ],
    say("download"),
    async () => {
      await change("choose_printed", { columns: boxes.filter((box) => box.checked).map((box) => box.value) });
      const response = await request("/workbook", { language, revision: state.revision });
      offer(await response.blob(), decodeURIComponent(response.headers.get("content-disposition").split("''")[1]));
    },
  );
  at("submit").focus();
}
