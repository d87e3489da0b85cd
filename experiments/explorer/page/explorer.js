// Sends moves, and shows what comes back. Only the server's own escaped HTML is set as HTML.

const byId = (id) => document.getElementById(id);
const token = new URLSearchParams(location.search).get("token");
const PATIENCE = 300; // ms that a drag waits for an answer, before a newer move cancels it
const EVERYONE = 1e9;

let draft = Number(sessionStorage.getItem(token) ?? 0);
let answered = null; // the draft whose answer is on show
let caveat = ""; // what makes that answer rough
let drawn = null; // the draft whose curves are on show
let moves = []; // those that `draft` does not have yet
let asking = null; // the request in hand
let fault = null; // why `draft` has no answer, and which control is to blame
let refused = new Map(); // messages for text that was not taken
let timer = null;
const stepper = { row: 0, trial: 0, step: EVERYONE, bidders: 0, busy: false, behind: false };

async function call(path, query = {}, options = {}) {
  const response = await fetch(`${path}?${new URLSearchParams({ token, ...query })}`, options);
  if (response.ok) return response;
  throw new Error(response.status === 403 ? await response.text() : (await response.json()).error);
}

function inWords(error) {
  return error instanceof TypeError ? "The explorer has stopped. Run `auctions explore` again." : error.message;
}

// Whatever else is going on, a rough answer on show is called rough.
function setState(state, label, text) {
  if (caveat && state !== "rough") [label, text] = [`${label}, rough`, `${text} Rough: ${caveat}.`];
  Object.assign(byId("state"), { textContent: label }).dataset.state = state;
  Object.assign(byId("scope"), { textContent: text, title: text });
}

function setHtml(id, html) {
  const part = byId(id);
  const [left, focused] = [part.scrollLeft, all(".plot", part).indexOf(document.activeElement)];
  part.innerHTML = html;
  part.classList.remove("stale");
  all(".plot", part).forEach(responsive);
  all(".plot", part)[focused]?.focus({ preventScroll: true });
  for (const caption of all("figcaption", part)) caption.title = caption.lastChild.textContent;
  part.scrollLeft = left;
}

function onMove(id, value) {
  const last = moves.at(-1);
  const isRepeat = last?.id === id && !id.startsWith("@");
  moves = [...(isRepeat ? moves.slice(0, -1) : moves), { id, value }];
  // During a drag each rough answer gets a moment to arrive, or none would ever be seen.
  const wait = asking && !asking.shown ? asking.since + PATIENCE - performance.now() : 0;
  if (wait <= 0) ask();
  else timer ??= setTimeout(ask, wait);
}

async function ask() {
  clearTimeout(timer);
  timer = null;
  asking?.controller.abort();
  const mine = { controller: new AbortController(), since: performance.now(), sent: moves };
  asking = mine;
  for (const id of ["answer", "curves", "details"]) byId(id).classList.add("stale");
  if (byId("state").dataset.state !== "rough") setState("working", "Working", "");
  document.body.dataset.busy = "";
  const body = JSON.stringify({ draft, moves: moves.map(({ id, value }) => [id, value]) });
  try {
    const response = await call("move", {}, { method: "POST", body, signal: mine.controller.signal });
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    let rest = "";
    for (let part = await reader.read(); !part.done; part = await reader.read()) {
      const lines = (rest + part.value).split("\n");
      rest = lines.pop();
      for (const line of lines) if (asking === mine) receive(JSON.parse(line), mine);
    }
  } catch (error) {
    if (asking === mine) receive({ error: inWords(error), control: "" }, mine);
  }
  if (asking !== mine) return;
  asking = null;
  if (timer) ask();
  else delete document.body.dataset.busy;
}

function receive(message, request) {
  if (message.form) {
    draft = message.draft;
    sessionStorage.setItem(token, draft);
    moves = moves.filter((move) => !request.sent.includes(move));
    refused = new Map(Object.entries(message.refused));
    showForm(message.form, new Set([...moves.map((move) => move.id), ...refused.keys()]), onMove);
    showFaults();
  }
  if (message.doing) setState("working", "Working", message.doing);
  if (message.answer) showAnswer(message.answer);
  if (message.curves) {
    setHtml("curves", message.curves.html);
    const textContent = message.curves.rough && `Rough: ${message.curves.rough}`;
    Object.assign(byId("curves-state"), { textContent, title: textContent });
    drawn = draft;
    request.shown = true;
    if (timer) ask();
  }
  if (message.cancelled) setState("error", "Stopped", "Another tab took over. Move a control to carry on.");
  if (message.error) {
    // A fault that lasts stays beside the control that brought it.
    if (fault?.error !== message.error) fault = message;
    const [unplaced] = showFaults();
    const stays = answered === null ? "" : "This is the last good answer. ";
    if (message.control !== "@along") setState("error", "Not run", unplaced ?? stays + message.error);
    for (const id of ["answer", "details"]) byId(id).classList.remove("stale");
    byId("curves").classList.toggle("stale", drawn !== answered);
    if (byId("curves-state").textContent === "Updating…") byId("curves-state").textContent = "";
  }
}

function showFaults() {
  return showErrors(new Map([...(fault ? [[fault.control, fault.error]] : []), ...refused]));
}

function showAnswer(answer) {
  if (answered !== draft) fault = null;
  caveat = answer.rough;
  showFaults();
  document.title = byId("title").textContent = answer.title;
  setHtml("answer", answer.findings);
  offerToUnfold();
  setHtml("details", answer.details);
  byId("to-notes").textContent = answer.notes ? `${answer.notes} note${answer.notes > 1 ? "s" : ""}` : "";
  if (answer.rough) setState("rough", "Rough", `${caveat[0].toUpperCase()}${caveat.slice(1)}. Sharpening…`);
  else setState("sharp", "Sharp", answer.scope);
  byId("curves-state").textContent ||= byId("curves").classList.contains("stale") ? "Updating…" : "";
  for (const button of all("#downloads button")) button.disabled = false;
  if (answered !== draft) {
    answered = draft;
    showAuction();
  }
}

function offerToUnfold() {
  const [answer, button] = [byId("answer"), byId("unfold")];
  button.hidden = button.ariaExpanded !== "true" && answer.scrollHeight <= answer.clientHeight + 4;
}

async function showAuction(change = {}) {
  Object.assign(stepper, change);
  stepper.behind = true;
  if (answered === null || stepper.busy) return; // one at a time, however fast a drag goes
  const { row, trial, step } = Object.assign(stepper, { busy: true, behind: false });
  try {
    const auction = await (await call("auction", { draft: answered, row, trial, step })).json();
    stepper.bidders = auction.bidders;
    const options = auction.rows.map((name, index) => [index, name]);
    fillOptions(once("row", () => ({ input: byId("row"), options: byId("row") })), { options, others: [] });
    byId("row").value = auction.row;
    byId("said").textContent = auction.said;
    setHtml("timeline", auction.html);
    byId("told").replaceChildren();
    for (const textContent of auction.told) make("li", byId("told"), { textContent });
    byId("told").scrollTop = byId("told").scrollHeight;
    byId("back").setAttribute("aria-disabled", step === 0);
    byId("next").setAttribute("aria-disabled", step >= auction.bidders);
  } catch (error) {
    byId("said").textContent = inWords(error);
  }
  stepper.busy = false;
  if (stepper.behind) showAuction();
}

function stepBy(count) {
  const step = Math.min(stepper.step, stepper.bidders) + count;
  showAuction({ step: step >= stepper.bidders ? EVERYONE : Math.max(0, step) });
}

async function upload(file) {
  const [button, error] = [byId("choose"), document.querySelector("#drop .error")];
  const [label, most] = [(button.dataset.label ??= button.textContent), Number(document.body.dataset.mostBytes)];
  error.textContent = "";
  button.textContent = "Reading the file…";
  try {
    if (file.size > most) {
      throw new Error(`The page takes at most ${most / 2 ** 20} MB. Name a larger file in a study, and give that to \`auctions explore\`.`);
    }
    const response = await call("drop", { draft, name: file.name }, { method: "POST", body: file });
    startFrom((await response.json()).draft);
  } catch (trouble) {
    error.textContent = inWords(trouble);
  }
  button.textContent = label;
  byId("panel").scrollTop = 0;
}

function startFrom(number) {
  [draft, moves, fault] = [number, [], null];
  ask();
}

async function download(button) {
  if (button.getAttribute("aria-disabled") === "true") return;
  button.setAttribute("aria-disabled", true);
  try {
    const response = await call(button.dataset.file, { draft: answered, swept: byId("swept").checked });
    const href = URL.createObjectURL(await response.blob());
    Object.assign(document.createElement("a"), { href, download: button.dataset.file }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  } catch (error) {
    setState("error", "Not saved", inWords(error));
  }
  button.removeAttribute("aria-disabled");
}

const onClick = (id, act) => byId(id).addEventListener("click", act);
onClick("rewind", () => showAuction({ step: 0 }));
onClick("back", () => stepBy(-1));
onClick("next", () => stepBy(1));
onClick("another", () => showAuction({ trial: stepper.trial + 1, step: stepper.step === EVERYONE ? EVERYONE : 0 }));
onClick("restart", () => startFrom(0));
onClick("choose", () => byId("file").click());
for (const id of ["fold", "unfold"]) onClick(id, () => byId(id).setAttribute("aria-expanded", byId(id).ariaExpanded !== "true"));
addEventListener("resize", offerToUnfold);
byId("row").addEventListener("change", () => showAuction({ row: Number(byId("row").value) }));
byId("file").addEventListener("change", async ({ target }) => {
  if (target.files.length) await upload(target.files[0]);
  target.value = "";
});
for (const button of all("#downloads button")) button.addEventListener("click", () => download(button));
addEventListener("dragover", (event) => {
  event.preventDefault();
  document.body.classList.add("dropping");
});
addEventListener("dragleave", (event) => event.relatedTarget || document.body.classList.remove("dropping"));
addEventListener("drop", (event) => {
  event.preventDefault();
  document.body.classList.remove("dropping");
  if (event.dataTransfer.files.length) upload(event.dataTransfer.files[0]);
});
ask();
