// The form, updated in place so that a drag or the focus is never lost. It follows report.js.

const built = new Map();
let serial = 0;

// Put `children` into `parent` in this order, without touching those that are in place.
function arrange(parent, children) {
  for (const child of [...parent.children]) if (!children.includes(child)) child.remove();
  children.forEach((child, index) => {
    if (parent.children[index] !== child) parent.insertBefore(child, parent.children[index] ?? null);
  });
}

function once(key, build) {
  if (!built.has(key)) built.set(key, build());
  return built.get(key);
}

function buildGroup() {
  const section = Object.assign(document.createElement("section"), { className: "group" });
  const heading = make("h2", section, { id: `group-${serial++}` });
  const shown = make("div", section);
  const more = make("details", section);
  make("summary", more);
  section.setAttribute("role", "group");
  section.setAttribute("aria-labelledby", heading.id);
  return { section, heading, shown, more, tucked: make("div", more) };
}

function buildControl({ id, kind }, onMove) {
  const box = Object.assign(document.createElement("div"), { className: `control ${kind}` });
  const name = `control-${serial++}`;
  const parts = { box };
  box.dataset.id = id;
  if (kind === "button") {
    parts.label = parts.input = make("button", box, { type: "button" });
    parts.input.addEventListener("click", () => onMove(id, ""));
  } else {
    parts.label = make("label", box, { htmlFor: name });
    const chosen = kind === "choice" || kind === "flag";
    const properties = chosen ? {} : { type: "text", autocomplete: "off", spellcheck: false };
    parts.input = make(chosen ? "select" : "input", box, { id: name, ...properties });
    parts.input.addEventListener("input", () => (parts.typing = !chosen));
    parts.input.addEventListener("blur", () => (parts.typing = false));
    parts.input.addEventListener("change", () => {
      parts.typing = false;
      onMove(id, parts.input.value);
    });
    if (chosen) parts.options = parts.input;
  }
  if (kind === "text") {
    parts.options = make("datalist", box, { id: `${name}-options` });
    parts.input.setAttribute("list", parts.options.id);
  }
  if (kind === "number") {
    parts.slider = make("input", box, { type: "range" });
    parts.slider.addEventListener("input", () => onMove(id, (parts.input.value = parts.slider.value)));
  }
  parts.help = make("p", box, { className: "help", id: `${name}-help` });
  parts.error = make("p", box, { className: "error", id: `${name}-error` });
  parts.error.setAttribute("role", "alert");
  parts.input.setAttribute("aria-describedby", `${parts.help.id} ${parts.error.id}`);
  return parts;
}

function fillOptions(parts, { options, others }) {
  const listed = JSON.stringify([options, others]);
  if (parts.listed === listed) return;
  const chosen = parts.input.value;
  const add = (parent) => ([value, textContent]) => make("option", parent, { value, textContent });
  parts.listed = listed;
  parts.options.replaceChildren();
  options.forEach(add(parts.options));
  if (others.length) others.forEach(add(make("optgroup", parts.options, { label: "Others" })));
  parts.input.value = chosen;
}

// A control that is `held` has moved since the server saw it, and keeps what it shows.
function updateControl(control, held, onMove) {
  const parts = once(`${control.kind} ${control.id}`, () => buildControl(control, onMove));
  parts.label.textContent = control.label;
  parts.help.textContent = control.help;
  if (parts.options) fillOptions(parts, control);
  if (control.kind === "button" || held.has(control.id) || parts.typing) return parts.box;
  parts.input.value = control.value;
  parts.input.placeholder = control.unset;
  if (parts.slider) {
    const [min, max, step] = control.span;
    Object.assign(parts.slider, { min, max, step, value: control.value || min });
    parts.slider.setAttribute("aria-label", `${control.label} slider`);
    parts.box.classList.toggle("unset", control.value === "");
  }
  return parts.box;
}

function showForm(groups, held, onMove) {
  const sections = [];
  const focused = document.activeElement;
  for (const group of groups) {
    const boxes = (tucked) => group.controls
      .filter((control) => control.tucked_away === tucked)
      .map((control) => updateControl(control, held, onMove));
    if (group.id === "curves") {
      arrange(document.getElementById("along"), boxes(false));
      continue;
    }
    const parts = once(group.id, buildGroup);
    parts.heading.textContent = group.title;
    arrange(parts.shown, boxes(false));
    arrange(parts.tucked, boxes(true));
    parts.more.firstChild.textContent = parts.shown.children.length ? "More" : "Show";
    parts.more.hidden = !parts.tucked.children.length;
    sections.push(parts.section);
  }
  arrange(document.getElementById("controls"), sections);
  if (document.activeElement !== focused) {
    (focused.isConnected ? focused : document.querySelector('[data-id="@add"] button')).focus();
  }
}

// `errors` has a message for each control's id. Returns those whose control is not on the page.
function showErrors(errors) {
  const left = new Map(errors);
  for (const { box, input, error } of built.values()) {
    if (!box?.isConnected) continue;
    const message = errors.get(box.dataset.id) ?? "";
    left.delete(box.dataset.id);
    input.setAttribute("aria-invalid", Boolean(message));
    if (error.textContent === message) continue;
    error.textContent = message;
    if (message) box.closest("details")?.setAttribute("open", "");
    if (message && box.closest("aside")) error.scrollIntoView({ block: "nearest" });
  }
  return [...left.values()];
}
