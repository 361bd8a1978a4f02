// Keeps what is typed in the browser tab's storage, which outlives both the cell and the kernel, and offers it back.

const LATEST = "mpviz typed";

function stored(key) {
  try {
    return JSON.parse(sessionStorage.getItem(key));
  } catch {
    return window[key]; // a sandboxed frame has no storage
  }
}

function store(key, value) {
  try {
    sessionStorage.setItem(key, JSON.stringify(value));
  } catch {
    window[key] = value;
  }
}

function render({ model, el }) {
  const own = `${LATEST} ${model.get("opening")}`;
  const editor = () => el.closest(".mpviz-widget")?.querySelector(".mpviz-formula textarea");
  const earlier = stored(own) ?? stored(LATEST);
  const isElsewhere = [...document.querySelectorAll(".mpviz-formula textarea")].some((e) => e.value === earlier?.text);
  el.innerHTML = `<button class="jupyter-button mpviz-button mpviz-offer">Restore typed text</button>`;
  el.firstChild.hidden = !earlier || isElsewhere;
  el.firstChild.title = `Bring back what was typed before this cell ran:\n\n${earlier?.text.slice(0, 300)}`;
  el.firstChild.onclick = () => {
    model.send(earlier);
    el.firstChild.hidden = true;
  };

  let text = null;
  const keep = () => {
    if (text?.trim() && text === editor()?.value) {
      for (const key of [own, LATEST]) store(key, { text, settings: model.get("settings") });
    }
  };
  const typed = ({ target }) => {
    if (target !== editor()) return;
    text = target.value;
    keep();
  };
  document.addEventListener("input", typed, true);
  model.on("change:settings", keep);
  return () => {
    document.removeEventListener("input", typed, true);
    model.off("change:settings", keep);
  };
}

export default { render };
