"use strict";
// The page works without this. With it, forms are sent in place, and the day refreshes as deals arrive.

const EVERY = 3000;
const KEPT = ["open", "aria-busy"]; // attributes that the browser knows better than the desk
const panel = document.getElementById("reply");
const trouble = document.getElementById("trouble");
let stamp = "";
let source = null; // the form that the panel is about
let turn = Promise.resolve();
let fading;

const parsed = async (response) => new DOMParser().parseFromString(await response.text(), "text/html");
const isLive = () => "address" in document.querySelector("main").dataset;

function isTyped(node) {
  const fields = node.querySelectorAll?.("input:not([type=hidden]), textarea") ?? [];
  return [...fields].some((field) => field.value !== field.defaultValue);
}

// Changes a node into another in place. A field that stays in place keeps its text, caret and focus.
function patch(old, fresh, answered) {
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
    return;
  }
  // Typed words stay with the version and the day that they were meant for, until the desk has answered them.
  if (old.type === "hidden" && old.name !== "token" && old.form !== answered && isTyped(old.form)) return;
  for (const name of new Set([...old.getAttributeNames(), ...fresh.getAttributeNames()])) {
    const value = fresh.getAttribute(name);
    if (KEPT.includes(name) || old.getAttribute(name) === value) continue;
    if (value === null) old.removeAttribute(name);
    else old.setAttribute(name, value);
  }
  patchChildren(old, fresh, answered);
}

function patchChildren(old, fresh, answered) {
  const kind = (node) => `${node.nodeName} ${node.getAttribute?.("id") ?? ""}`;
  const unused = [...old.childNodes];
  const pairs = [...fresh.childNodes].map((node) => {
    const place = unused.findIndex((other) => kind(other) === kind(node));
    return [place < 0 ? null : unused.splice(place, 1)[0], node];
  });
  for (const node of unused) {
    if (isTyped(node)) node.classList.add("gone");
    else node.remove();
  }
  // Moving a field takes its focus away. So text moves, and an element stays unless it is out of order.
  let previous = null;
  for (const [match, node] of pairs) {
    if (match) patch(match, node, answered);
    const placed = match ?? node;
    const next = previous ? previous.nextSibling : old.firstChild;
    const isInOrder = match instanceof Element && next?.compareDocumentPosition(match) & Node.DOCUMENT_POSITION_FOLLOWING;
    if (placed !== next && !isInOrder) old.insertBefore(placed, next);
    previous = placed;
  }
}

async function load(answered) {
  const address = document.querySelector("main").dataset.address ?? location.href;
  try {
    const response = await fetch(address, { headers: stamp ? { "If-None-Match": stamp } : {} });
    if (response.status !== 304) {
      const fresh = await parsed(response);
      stamp = response.headers.get("ETag") ?? "";
      if (!response.ok) return warn(fresh.getElementById("answer").textContent);
      for (const part of ["body > header", "main"]) patch(document.querySelector(part), fresh.querySelector(part), answered);
      document.title = fresh.title;
    }
    warn("");
  } catch {
    warn("The desk does not answer. I keep trying.");
  }
}

function warn(text) {
  trouble.hidden = !text;
  trouble.textContent = `This page is out of date. ${text.trim()}`;
}

// One at a time, or a slow answer could undo a newer one.
function refresh(step = () => {}, answered = null) {
  return (turn = turn.then(step).then(() => load(answered)));
}

function show(nodes, kind) {
  clearTimeout(fading);
  panel.querySelector("div").replaceChildren(...nodes);
  panel.className = kind;
  panel.hidden = false;
  if (kind === "done") fading = setTimeout(() => (panel.hidden = true), 8000);
}

// A form in the panel answers a second look, and goes where the form that caused it went.
async function send(form, button) {
  const about = panel.contains(form) ? source : form;
  if (about.ariaBusy) return;
  about.ariaBusy = "true";
  const body = new URLSearchParams(new FormData(form, button));
  const words = () => String([...about.elements].map((field) => (field.type === "hidden" ? "" : field.value)));
  const sent = words();
  let nodes = ["The desk did not answer, so this may not be stored. Check the page, then try again."];
  let kind = "refused";
  try {
    const response = await fetch(about.getAttribute("action"), { method: "POST", body });
    nodes = (await parsed(response)).getElementById("answer").childNodes;
    kind = response.ok ? "done" : response.status === 409 ? "asks" : "refused";
  } catch {
    // The words above stand.
  }
  // The answer comes after the refresh, so that it never shows beside the figures from before.
  await refresh(() => {
    stamp = "";
    if (kind === "done" && words() === sent) about.reset();
  }, about);
  source = about;
  about.ariaBusy = null;
  show(nodes, kind);
}

document.addEventListener("submit", (event) => {
  if (!("inPlace" in event.target.dataset)) return;
  event.preventDefault();
  send(event.target, event.submitter);
});

// A second look is about the words that were sent, so it goes when they are changed.
document.addEventListener("input", ({ target }) => {
  if (target.form === source) panel.hidden = true;
});

document.addEventListener("change", ({ target: { form } }) => {
  if (form?.getAttribute("id") !== "narrow") return;
  refresh(() => {
    stamp = "";
    history.replaceState(null, "", (document.querySelector("main").dataset.address = `/desk?${new URLSearchParams(new FormData(form))}`));
  });
});

panel.querySelector(".close").onclick = () => (panel.hidden = true);
addEventListener("beforeunload", (event) => isTyped(document.querySelector("main")) && event.preventDefault());
const tab = document.querySelector("[aria-current]");
tab.parentElement.scrollLeft = tab.offsetLeft - tab.parentElement.offsetLeft - 60;
document.documentElement.classList.add("scripted");

async function poll() {
  await refresh();
  setTimeout(poll, EVERY);
}

if (isLive()) setTimeout(poll, EVERY);
