// What all of the page needs: words, elements, and calls to the server. Users' text enters only as text nodes.

const TOKEN = new URLSearchParams(location.search).get("token");
const YARD = 0; // in place of a unit's number

let state = null; // as the server last sent it
let before = null; // the verdict before the last change, to show what that cost
let pool = null; // the slabs' columns; a slab is known by its index in them
let language = navigator.language.startsWith("zh") ? "zh" : "en";
const view = {
  tab: "plan",
  panes: [1, 2],
  active: 0,
  chosen: [],
  cursor: null,
  anchor: null,
  cut: [],
  column: null,
  places: null,
};

const at = (id) => document.getElementById(id);
const number = (value, digits = 3) => shown(Number(value.toFixed(digits)));
const signed = (value) => (value < 0 ? `−${number(-value)}` : `+${number(value)}`);
const two = (value) => String(value).padStart(2, "0");

function say(key, ...facts) {
  const text = ((facts[0] === 1 && WORDS[`${key}_one`]) || WORDS[key])?.[language === "zh" ? 1 : 0] ?? key;
  return text.replace(/\{(\d)\}/g, (_, i) => (typeof facts[i] === "number" ? number(facts[i]) : facts[i]));
}

// A rule or a limit that has no translation goes by its own name.
const ruleName = (rule) => (WORDS[`rule_${rule}`] ? say(`rule_${rule}`) : rule);
const limitName = (table, name) => (WORDS[`${table}.${name}`] ? say(`${table}.${name}`) : name);

// `kind` is a tag with its classes, as in "div.row.hard". Children that are null or false are left out.
function make(kind, properties = {}, ...children) {
  const [tag, ...classes] = kind.split(".");
  const node = Object.assign(document.createElement(tag), properties);
  if (classes.length) node.classList.add(...classes.filter(Boolean));
  node.append(...children.filter((child) => child !== null && child !== undefined && child !== false));
  return node;
}

// As `replaceChildren`, but those that are there already are left alone, and so need no new layout.
function fill(parent, children) {
  const wanted = new Set(children);
  for (const child of [...parent.childNodes]) if (!wanted.has(child)) child.remove();
  let next = parent.firstChild;
  for (const child of children) {
    if (child === next) next = next.nextSibling;
    else parent.insertBefore(child, next);
  }
}

// Fills with what looks like `children`. An old child stays if it equals the new one in its place, and is brought up
// to date if it has a new one's id. Either keeps its handlers, which therefore must not hold on to the plan.
function renew(parent, children) {
  const olds = [...parent.childNodes];
  const byName = new Map(olds.map((old) => [old.id, old]));
  const kept = children.map((child, i) => {
    const old = child.id ? byName.get(child.id) : olds[i];
    if (old?.isEqualNode(child)) return old;
    if (!old || !child.id) return child;
    for (const name of new Set([...old.getAttributeNames(), ...child.getAttributeNames()])) {
      const value = child.getAttribute(name);
      if (value === null) old.removeAttribute(name);
      else if (value !== old.getAttribute(name)) old.setAttribute(name, value);
    }
    renew(old, [...child.childNodes]);
    return old;
  });
  fill(parent, kept);
}

const button = (label, onclick, more = {}) => make("button", { type: "button", onclick, ...more }, label);
const options = (pairs) => pairs.map(([value, text]) => make("option", { value }, text));

function choice(children, value, onchange) {
  return Object.assign(make("select", { onchange: (event) => onchange(event.target.value) }, ...children), { value });
}

function lockSign() {
  const [picture, path] = ["svg", "path"].map((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));
  picture.setAttribute("viewBox", "0 0 10 10");
  picture.setAttribute("class", "lock");
  path.setAttribute("d", "M1 4h1V3a3 3 0 0 1 6 0v1h1v6H1zm2.4 0h3.2V3a1.6 1.6 0 0 0-3.2 0z");
  path.setAttribute("fill-rule", "evenodd");
  picture.append(path);
  return picture;
}

class Refusal extends Error {
  constructor(code, ...facts) {
    super(say(code, ...facts));
    this.code = code;
  }
}

const address = (path, query = {}) => `${path}?${new URLSearchParams({ ...query, token: TOKEN })}`;

async function request(path, query, init) {
  const response = await fetch(address(path, query), init).catch(() => null);
  if (!response || response.status === 403) throw new Refusal("offline");
  if (response.ok) return response;
  const { code, facts } = await response.json();
  throw new Refusal(code, ...facts);
}

async function ask(name, given = {}) {
  return (await request(`/api/${name}`, {}, { method: "POST", body: JSON.stringify(given) })).json();
}

async function change(name, given = {}, arrange = undefined) {
  await adopt(await ask(name, { ...given, revision: state.revision }), arrange);
}

// Work is done in turn, so that each of several quick keys acts on what the one before left.
let queue = Promise.resolve();

function act(work) {
  document.body.ariaBusy = true;
  const turn = (queue = queue.then(work).catch(async (error) => {
    toast(error.message, true);
    if (!(error instanceof Refusal)) console.error(error);
    else if (["stale", "busy"].includes(error.code)) await ask("state").then(adopt, () => {});
  }));
  return turn.then(() => (document.body.ariaBusy = turn !== queue));
}

let toastTimer = 0;

function toast(text, wrong = false) {
  clearTimeout(toastTimer);
  Object.assign(at("toast"), { textContent: text, hidden: !text, className: wrong ? "wrong" : "" });
  toastTimer = setTimeout(() => toast(""), text ? 3000 + (wrong ? 60 : 20) * text.length : 2 ** 30);
}

// With `submit`, the dialog stays open until that has worked, and shows why it did not.
function dialog(title, children, label, submit) {
  const [box, fault] = [at("dialog"), make("p.hard.message", { role: "alert" })];
  const attempt = (work) =>
    act(async () => {
      try {
        await work();
        box.close();
      } catch (error) {
        fault.textContent = error.message;
        if (["stale", "busy"].includes(error.code) || !(error instanceof Refusal)) throw error;
      }
    });
  const onsubmit = (event) => {
    event.preventDefault();
    const pressed = at("submit");
    pressed.disabled = true;
    attempt(submit).then(() => (pressed.disabled = false));
  };
  const buttons = make(
    "div.buttons",
    {},
    button(say(submit ? "cancel" : "close"), () => box.close()),
  );
  if (submit) buttons.append(make("button.primary", { id: "submit" }, label));
  box.replaceChildren(make("form", { onsubmit }, make("h2", {}, title), ...children, fault, buttons));
  box.showModal();
  return attempt;
}

function offer(blob, name) {
  const link = make("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}
