// Keeps the parts marked `data-live` up to date while the box `#keep-live` is ticked.
// Only a part that has changed is replaced, so the reader's place and focus stay put.
"use strict";

const PAUSE = 3000;
const box = document.getElementById("keep-live");

async function update() {
  if (box.checked && !document.hidden) {
    const reply = await fetch(location.href, { redirect: "error" }).catch(() => null);
    const text = reply?.ok && (await reply.text().catch(() => ""));
    if (text) {
      const fresh = new DOMParser().parseFromString(text, "text/html");
      for (const part of document.querySelectorAll("[data-live]")) {
        const latest = fresh.getElementById(part.id)?.innerHTML ?? "";
        if (part.innerHTML !== latest) part.innerHTML = latest;
      }
      if (!fresh.getElementById(box.id)) return box.closest("label").remove();
    }
  }
  setTimeout(update, PAUSE);
}

setTimeout(update, PAUSE);
