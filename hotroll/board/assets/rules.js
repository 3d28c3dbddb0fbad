// The rules, as a form for the limits and as text for all of them. The server finds the faults.

const TYPING_PAUSE = 500;
const LINE_HEIGHT = 19;

let typingTimer = null;
let wrongLines = new Map();
let formLanguage = "";

// Built once, and then only filled in, so that the field being typed in keeps the focus.
function buildForm(form) {
  const fieldset = (table) => {
    const fields = form[table].map((name) => {
      const [key, label] = [`${table}.${name}`, table === "soft" ? ruleName(name) : limitName(table, name)];
      const input = make("input", { name: key, inputMode: "decimal", autocomplete: "off" });
      input.onchange = () => {
        const value = input.value;
        act(() => change("set_field", { key, value }));
      };
      return make("label.field", { title: key }, label, input, make("span.hard"));
    });
    const onchange = ({ target: { checked } }) => act(() => change("set_warm_up", { wanted: checked }));
    const box = table === "warm_up" && make("input", { type: "checkbox", id: "has-warm-up", onchange });
    const title = WORDS[`table_${table}`] ? say(`table_${table}`) : table;
    return make("fieldset", {}, make("legend", {}, make("label", {}, box, title)), ...fields);
  };
  const limits = Object.keys(form).filter((table) => table !== "soft");
  at("form").replaceChildren(make("div", {}, ...limits.map(fieldset)), fieldset("soft"));
  formLanguage = language;
}

function fillForm({ form, values, faults }) {
  if (formLanguage !== language) buildForm(form);
  Object.assign(at("has-warm-up"), { checked: Boolean(values?.warm_up), disabled: !values });
  for (const input of at("form").querySelectorAll(".field input")) {
    const [table, name] = input.name.split(".");
    const [fault, value] = [faults.find(({ key }) => key === input.name), values?.[table]?.[name] ?? ""];
    if (input !== document.activeElement || value !== input.dataset.sent) input.value = value;
    input.dataset.sent = value;
    Object.assign(input, {
      disabled: !values || (table === "warm_up" && !values.warm_up),
      ariaInvalid: Boolean(fault),
    });
    input.nextSibling.textContent = fault?.cause ?? "";
  }
}

function drawLines() {
  const lines = at("text")
    .value.split("\n")
    .map((_, i) => make(wrongLines.has(i + 1) ? "div.wrong" : "div", {}, make("span", {}, i + 1)));
  at("lines").replaceChildren(...lines);
  followScroll();
}

function followScroll() {
  at("lines").style.transform = `translateY(${-at("text").scrollTop}px)`;
}

function goToLine(line) {
  const text = at("text");
  const start = text.value
    .split("\n")
    .slice(0, line - 1)
    .reduce((sum, each) => sum + each.length + 1, 0);
  text.focus();
  text.setSelectionRange(start, start);
  text.scrollTop = (line - 6) * LINE_HEIGHT;
}

async function drawRules() {
  const rules = await ask("rules");
  if (typingTimer === null && at("text").value !== rules.text) at("text").value = rules.text;
  wrongLines = new Map(rules.faults.map((fault) => [fault.line, fault]));
  at("rules-name").textContent = state.rules_name ? say("rules_from", state.rules_name) : say("rules");
  at("text").ariaLabel = say("rules");
  at("revert").hidden = rules.in_force;
  at("fit").disabled = !state.name || state.is_run;
  const items = rules.faults.map(({ key, line, cause }) => {
    const place = [line && say("line", line), key].filter(Boolean).join(" · ");
    return make(
      "button.item.hard.message",
      { onclick: () => line && goToLine(line) },
      make("b", {}, place && `${place}: `),
      cause,
    );
  });
  at("faults").replaceChildren(...(items.length ? items : [make("p.good", {}, say("rules_sound"))]));
  fillForm(rules);
  const line = rules.faults[0]?.line;
  if (line && document.activeElement !== at("text")) at("text").scrollTop = (line - 6) * LINE_HEIGHT;
  drawLines();
}

function sendTyping() {
  if (typingTimer === null) return;
  clearTimeout(typingTimer);
  const timer = typingTimer;
  act(async () => {
    if (typingTimer !== timer) return; // sent already, or typed on since
    await change("set_rules", { text: at("text").value });
    if (typingTimer === timer) typingTimer = null;
  });
}

at("text").oninput = () => {
  clearTimeout(typingTimer);
  typingTimer = setTimeout(sendTyping, TYPING_PAUSE);
  drawLines();
};
at("text").onblur = sendTyping;
at("text").onscroll = followScroll;
at("revert").onclick = () => act(() => change("revert_rules"));
at("fit").onclick = () => act(() => change("fit_rules"));
at("rules-download").onclick = () => offer(new Blob([at("text").value]), "rules.toml");
