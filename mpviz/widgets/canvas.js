// Shows the HTML that Python sends, and adds what HTML alone cannot do: clicks, pan and zoom, and copying.

const DRAG_PIXELS = 4;

function classNumber(element, prefix) {
  const found = element.closest(`[class*="${prefix}"]`);
  return found && found.getAttribute("class").match(new RegExp(`${prefix}(\\d+)`))[1];
}

// `views` remembers each picture's pan and zoom, so that they survive a redraw of the same layout.
function makeZoomable(figure, index, views) {
  const svg = figure.querySelector("svg");
  const whole = svg.getAttribute("viewBox");
  const key = `${index} ${whole}`;
  const home = whole.split(" ").map(Number);
  let box = views.get(key) ?? home;
  const show = (next) => {
    box = next;
    views.set(key, box);
    svg.setAttribute("viewBox", box.join(" "));
  };
  const zoom = (factor, x = box[0] + box[2] / 2, y = box[1] + box[3] / 2) => {
    if (box[2] * factor >= home[2]) return show(home);
    show([x - (x - box[0]) * factor, y - (y - box[1]) * factor, box[2] * factor, box[3] * factor]);
  };
  svg.setAttribute("viewBox", box.join(" "));

  const tools = document.createElement("div");
  tools.className = "mpviz-zoom";
  for (const [text, title, action] of [
    ["+", "Zoom in", () => zoom(1 / 1.4)],
    ["−", "Zoom out", () => zoom(1.4)],
    ["⌂", "Show all", () => show(home)],
  ]) {
    tools.append(Object.assign(document.createElement("button"), { textContent: text, title, onclick: action }));
  }
  figure.append(tools);

  svg.addEventListener("wheel", (event) => {
    // A picture that is all in view at a good size leaves the wheel to the notebook.
    const small = svg.getScreenCTM().a < 1;
    if (!(event.ctrlKey || event.metaKey || box !== home || (small && event.deltaY < 0))) return;
    event.preventDefault();
    const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
    zoom(Math.exp(event.deltaY / 400), at.x, at.y);
  }, { passive: false });

  let grip = null;
  svg.addEventListener("pointerdown", (event) => {
    grip = { x: event.clientX, y: event.clientY, box };
  });
  svg.addEventListener("pointermove", (event) => {
    if (!grip || event.buttons !== 1) return;
    const [dx, dy] = [event.clientX - grip.x, event.clientY - grip.y];
    if (!svg.hasPointerCapture(event.pointerId) && Math.hypot(dx, dy) < DRAG_PIXELS) return;
    svg.setPointerCapture(event.pointerId); // this also keeps the drag from ending in a click on a node
    const scale = svg.getScreenCTM().a;
    show([grip.box[0] - dx / scale, grip.box[1] - dy / scale, box[2], box[3]]);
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

function render({ model, el }) {
  const views = new Map();
  const draw = () => {
    const focused = el.contains(document.activeElement) && document.activeElement.dataset.pick;
    if (views.size > 100) views.clear();
    el.innerHTML = model.get("html");
    el.querySelectorAll(".mpviz-figure").forEach((figure, index) => makeZoomable(figure, index, views));
    [...el.querySelectorAll("[data-pick]")].find((button) => button.dataset.pick === focused)?.focus();
  };
  el.classList.add("mpviz-canvas");
  el.addEventListener("click", ({ target }) => {
    const pick = target.closest("[data-pick]")?.dataset.pick ?? classNumber(target, "mpviz-subgame-");
    const vertex = classNumber(target, "mpviz-vertex-");
    if (pick) model.send({ pick });
    if (target.matches(".mpviz-copy")) copy(target);
    if (vertex) {
      el.querySelectorAll(".mpviz-marked").forEach((element) => element.classList.remove("mpviz-marked"));
      el.querySelectorAll(`.mpviz-vertex-${vertex}`).forEach((element) => element.classList.add("mpviz-marked"));
      el.querySelector("tr.mpviz-marked")?.scrollIntoView({ block: "nearest" });
    }
  });
  const dim = () => el.toggleAttribute("data-stale", model.get("stale"));
  model.on("change:html", draw);
  model.on("change:stale", dim);
  draw();
  dim();
  return () => {
    model.off("change:html", draw);
    model.off("change:stale", dim);
  };
}

export default { render };
