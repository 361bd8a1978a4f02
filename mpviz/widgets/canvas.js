// Shows the HTML that Python sends, and adds what HTML alone cannot do: clicks, zoom, downloads and lighting up.

const DRAG_PIXELS = 4;
const ZOOM = 1.3;

function saveAs(name, content) {
  const href = URL.createObjectURL(new Blob([content]));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 10000);
}

// The top layer escapes whatever clips or contains a notebook's cell.
function toggleExpanded(el) {
  if (el.matches("[popover]")) return el.hidePopover();
  el.ontoggle = ({ newState }) => newState === "closed" && el.removeAttribute("popover");
  el.popover = "auto";
  el.showPopover();
}

// Some front ends put each output in a frame of its own height, and only the full screen leads out of that.
function toggleWindow(screen) {
  if (document.fullscreenElement) return document.exitFullscreen();
  if (window === top || !document.fullscreenEnabled || screen.matches("[popover]")) return toggleExpanded(screen);
  screen.requestFullscreen().catch(() => toggleExpanded(screen));
}

// `views` remembers each picture's zoom and scroll, so that they survive a redraw of the same layout.
function addTools(el, figure, index, views) {
  const scroll = figure.querySelector(".mpviz-scroll");
  const svg = scroll.querySelector("svg");
  const plain = svg.outerHTML;
  const { width, height } = svg.viewBox.baseVal;
  const fitting = `${svg.style.cssText};max-width:min(100%, var(--mpviz-room, 9999px) * ${width / height})`;
  const key = `${index} ${svg.getAttribute("viewBox")}`;
  const view = views.get(key) ?? { width: null, left: 0, top: 0 };
  views.set(key, view);
  const apply = () => {
    svg.style.cssText = view.width ? `width:${view.width}px;max-width:none;height:auto` : fitting;
    scroll.scrollTo(view.left, view.top);
  };
  const zoom = (factor, x = scroll.clientWidth / 2, y = scroll.clientHeight / 2) => {
    view.width = Math.max(120, svg.getBoundingClientRect().width * factor);
    view.left = (scroll.scrollLeft + x) * factor - x;
    view.top = (scroll.scrollTop + y) * factor - y;
    apply();
  };
  const reset = () => {
    Object.assign(view, { width: null, left: 0, top: 0 });
    apply();
  };
  apply();
  scroll.addEventListener("scroll", () => Object.assign(view, { left: scroll.scrollLeft, top: scroll.scrollTop }));

  const tools = document.createElement("div");
  tools.className = "mpviz-zoom";
  for (const [text, title, onclick] of [
    ["⤢", "Expand to the whole window, or go back", () => toggleExpanded(el)],
    ["+", "Zoom in", () => zoom(ZOOM)],
    ["−", "Zoom out", () => zoom(1 / ZOOM)],
    ["⌂", "Usual size", reset],
    ["↓", "Download as shown", () => saveAs("picture.svg", plain)],
  ]) {
    tools.append(Object.assign(document.createElement("button"), { textContent: text, title, onclick }));
  }
  figure.append(tools);

  scroll.addEventListener("wheel", (event) => {
    if (!(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    const box = scroll.getBoundingClientRect();
    zoom(Math.exp(-event.deltaY / 400), event.clientX - box.left, event.clientY - box.top);
  }, { passive: false });

  let grip = null;
  svg.addEventListener("pointerdown", (event) => {
    grip = { x: event.clientX, y: event.clientY, left: scroll.scrollLeft, top: scroll.scrollTop };
  });
  svg.addEventListener("pointermove", (event) => {
    if (!grip || event.buttons !== 1) return;
    const [dx, dy] = [event.clientX - grip.x, event.clientY - grip.y];
    if (!svg.hasPointerCapture(event.pointerId) && Math.hypot(dx, dy) < DRAG_PIXELS) return;
    svg.setPointerCapture(event.pointerId); // this also keeps the drag from ending in a click on a node
    scroll.scrollTo(grip.left - dx, grip.top - dy);
  });
  svg.addEventListener("pointerup", () => {
    grip = null;
  });
}

async function copy(button) {
  const source = button.parentElement.querySelector("code");
  getSelection().selectAllChildren(source);
  const done = await navigator.clipboard?.writeText(source.textContent).then(() => true, () => false);
  button.textContent = done || document.execCommand("copy") ? "Copied" : "Press Ctrl+C";
}

// Lights every appearance of these events in the whole widget, the editor's text included.
function light(el, shades) {
  const widget = el.closest(".mpviz-widget") ?? el;
  widget.querySelectorAll(".mpviz-lit").forEach((element) => element.classList.remove("mpviz-lit"));
  for (const shade of shades?.split(" ") ?? []) {
    widget.querySelectorAll(`[data-event~="${shade}"]`).forEach((element) => element.classList.add("mpviz-lit"));
  }
}

// Shows an event's text in the editor, and moves nothing else.
function reveal(el, shades) {
  light(el, shades);
  const editor = el.closest(".mpviz-widget")?.querySelector(".mpviz-formula");
  const text = editor?.querySelector(".mpviz-lit");
  if (text) editor.scrollTop += text.getBoundingClientRect().top - editor.getBoundingClientRect().top - editor.clientHeight / 3;
}

function markVertex(el, target) {
  const name = target.closest('[class*="mpviz-vertex-"]')?.getAttribute("class").match(/mpviz-vertex-\d+/)[0];
  if (!name) return;
  el.querySelectorAll(".mpviz-marked").forEach((element) => element.classList.remove("mpviz-marked"));
  el.querySelectorAll(`.${name}`).forEach((element) => element.classList.add("mpviz-marked"));
  el.querySelector("tr.mpviz-marked")?.scrollIntoView({ block: "nearest" });
}

const keyOf = (control) => control.dataset.pick ?? control.dataset.menu;

function render({ model, el }) {
  const views = new Map();
  const unfolded = new Map(); // by a summary's text: how the user left it
  const draw = () => {
    const focused = el.contains(document.activeElement) && keyOf(document.activeElement);
    if (views.size > 100) views.clear();
    el.innerHTML = model.get("html");
    el.querySelectorAll(".mpviz-figure").forEach((figure, index) => addTools(el, figure, index, views));
    for (const { textContent, parentElement: details } of el.querySelectorAll("summary")) {
      details.open = unfolded.get(textContent) ?? (details.open && !getComputedStyle(el).getPropertyValue("--mpviz-stacked"));
    }
    [...el.querySelectorAll("button[data-pick], select")].find((control) => keyOf(control) === focused)?.focus();
    el.querySelector(".mpviz-opened")?.scrollIntoView({ block: "nearest" });
    if (el.matches("[popover]") && !el.querySelector(".mpviz-figure")) el.hidePopover();
  };
  const dim = () => el.toggleAttribute("data-stale", model.get("stale"));
  const view = Math.random(); // every view of the widget, in every page, hears of a download
  const receive = (message, buffers) => message.view === view && saveAs(message.download, buffers[0]);
  el.classList.add("mpviz-canvas");
  el.addEventListener("click", ({ target }) => {
    const pick = target.closest("[data-pick]:not(option)")?.dataset.pick;
    if (pick) model.send({ pick, view });
    if (target.matches(".mpviz-window")) toggleWindow(el.closest(".mpviz-screen"));
    if (target.matches(".mpviz-copy")) copy(target);
    if (target.matches("summary")) unfolded.set(target.textContent, !target.parentElement.open);
    if (target.closest("[data-event]")) reveal(el, target.closest("[data-event]").dataset.event);
    markVertex(el, target);
  });
  el.addEventListener("change", ({ target }) => model.send({ pick: target.selectedOptions[0].dataset.pick, view }));
  el.addEventListener("pointerover", ({ target }) => light(el, target.closest("[data-event]")?.dataset.event));
  el.addEventListener("pointerleave", () => light(el));
  model.on("change:html", draw);
  model.on("change:stale", dim);
  model.on("msg:custom", receive);
  draw();
  dim();
  return () => {
    model.off("change:html", draw);
    model.off("change:stale", dim);
    model.off("msg:custom", receive);
  };
}

export default { render };
