"use strict";

const SEATS = {
  broker: {
    title: "Broker",
    about: "at Aldebaran",
    hint: "1. Report a deal. Tap an example below, or type your own.",
    ideas: { help: "help" },
  },
  counterparty: {
    title: "Counterparty",
    about: "at Bootes",
    hint: "2. Deals that name Bootes arrive here, to confirm or dispute.",
    ideas: { pending: "pending", mydeals: "mydeals", help: "help" },
  },
  editor: {
    title: "Editor",
    about: "and admin of the agency",
    hint: "3. Disputes and doubtful prices arrive here.",
    ideas: { queue: "queue", deals: "deals", draft: "draft", desk: "desk", help: "help" },
  },
  subscriber: {
    title: "Subscriber",
    about: "never sees a name",
    hint: "4. Jump to the cutoff, and the day's rates arrive here.",
    ideas: { rates: "rates", help: "help" },
  },
};

const chats = {};
const bursts = {};
const replying = {};
const bubbles = new Map();
let after = 0;
let turn = Promise.resolve();

// Text goes in through textContent alone, so nothing that anyone types becomes markup.
function element(tag, text = "", className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

function button(label, className, onclick) {
  return Object.assign(element("button", label, className), { type: "button", onclick });
}

async function post(path, body) {
  try {
    await fetch(path, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) });
  } finally {
    await refresh();
  }
}

function say(seat, text, label = null, repliesTo = null) {
  return post("/practice/say", { seat, text, button: label, replies_to: repliesTo });
}

function firstLine(messageId) {
  return bubbles.get(messageId)?.firstElementChild.textContent.split("\n")[0] ?? "";
}

// The seat's next typed message replies to that one, or with null to none.
function replyTo(seat, messageId) {
  const section = document.getElementById(seat);
  replying[seat] = messageId;
  section.querySelector(".replying").hidden = !messageId;
  section.querySelector(".replying q").textContent = firstLine(messageId);
  section.querySelector("textarea").focus();
}

function replyButton(seat, messageId) {
  return Object.assign(button("↩", "reply", () => replyTo(seat, messageId)), { ariaLabel: "Reply", title: "Reply" });
}

function ideaButtons(seat, ideas) {
  return Object.entries(ideas).map(([label, text]) => button(label, "", () => say(seat, text)));
}

// The broker's examples come from the running reports, and their dates follow the clock.
async function loadIdeas() {
  const ideas = await (await fetch("/practice/ideas")).json();
  document.querySelector("#broker .ideas").replaceChildren(...ideaButtons("broker", { ...ideas, ...SEATS.broker.ideas }));
}

function build(seat, { title, about, hint, ideas }) {
  const section = document.getElementById("seat").content.firstElementChild.cloneNode(true);
  const form = section.querySelector("form");
  const input = section.querySelector("textarea");
  section.id = seat;
  section.querySelector("h2").append(title, " ", element("span", about));
  section.querySelector(".hint").textContent = hint;
  section.querySelector(".ideas").append(...ideaButtons(seat, ideas));
  input.ariaLabel = `Message as ${title}`;
  input.onkeydown = (event) => {
    if (event.key === "Enter" && !event.shiftKey) {
      event.preventDefault();
      form.requestSubmit();
    }
  };
  form.onsubmit = (event) => {
    event.preventDefault();
    if (input.value.trim()) say(seat, input.value, null, replying[seat]);
    input.value = "";
    replyTo(seat, null);
  };
  section.querySelector(".replying button").onclick = () => replyTo(seat, null);
  document.querySelector("main").append(section);
  chats[seat] = section.querySelector(".chat");
}

function attachment({ name, sha256 }) {
  const link = Object.assign(element("a", name), { href: `/practice/files/${sha256}`, download: name });
  if (name.endsWith(".png")) link.replaceChildren(Object.assign(element("img"), { src: link.href, alt: name }));
  return link;
}

// The records hold a sign-in link only masked. After a restart, that is all there is to show.
function anchor(part, link) {
  return link ? Object.assign(element("a", link), { href: link, target: "_blank" }) : element("p", part.text);
}

function contents(seat, message, link) {
  const tags = { heading: "h3", table: "pre", text: "p" };
  const rows = message.buttons.map((row) => {
    const keys = element("div", "", "keys");
    keys.append(...row.map((key) => button(key.label, key.style, () => say(seat, key.command, key.label))));
    return keys;
  });
  const parts = message.parts.map((part) => (part.style === "link" ? anchor(part, link) : element(tags[part.style], part.text)));
  if (!message.folded) return [...parts, ...rows];
  // It starts open, because every seat is a private chat and the tap has asked for it.
  const fold = Object.assign(element("details"), { open: true });
  fold.append(element("summary", "Details"), ...parts.slice(1));
  return [parts[0], fold, ...rows];
}

function show(line) {
  const chat = chats[line.seat];
  if (!chat || line.type === "tap" || (line.edit && !bubbles.has(line.message_id))) return;
  const bubble = bubbles.get(line.message_id) ?? chat.appendChild(element("div", "", line.type ? "mine" : "bot"));
  if (line.type) {
    bubble.textContent = line.text;
    if (line.raw.replies_to) bubble.prepend(element("q", firstLine(line.raw.replies_to)));
  } else {
    bubble.replaceChildren(...(line.file ? [attachment(line.file)] : []), ...contents(line.seat, line.message, line.link));
    if (line.message_id) {
      bubbles.set(line.message_id, bubble);
      bubble.append(replyButton(seat, line.message_id));
    }
  }
  if (bubble !== chat.lastElementChild) return;
  // Messages that arrive together are read from the top of the first.
  const at = Date.parse(line.at);
  const burst = bursts[line.seat];
  if (!burst || line.type || line.edit || at - burst.at > 1500) bursts[line.seat] = { at, first: bubble };
  const scroll = () => (chat.scrollTop = bursts[line.seat].first.offsetTop - 8);
  scroll();
  // A chart has no height until it has loaded, so there is nothing to scroll into yet.
  bubble.querySelector("img")?.addEventListener("load", scroll);
}

async function load() {
  const trouble = document.getElementById("trouble");
  try {
    const view = await (await fetch(`/practice/chats?after=${after}`)).json();
    document.getElementById("clock").textContent = `${view.now} · next cutoff ${view.cutoff}`;
    view.lines.forEach(show);
    after = view.lines.at(-1)?.seq ?? after;
    trouble.hidden = true;
  } catch {
    trouble.hidden = false;
  }
}

// One at a time: two loads from the same place would show a message twice.
function refresh() {
  return (turn = turn.then(load));
}

async function poll() {
  await refresh();
  setTimeout(poll, 300);
}

for (const [seat, details] of Object.entries(SEATS)) build(seat, details);
document.getElementById("jump").onclick = async ({ target }) => {
  target.disabled = true;
  await post("/practice/jump", {}).finally(() => (target.disabled = false));
  await loadIdeas();
};
loadIdeas();
poll();
