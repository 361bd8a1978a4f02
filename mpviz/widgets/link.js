// Copies a link to the site, and on its front page passes the fragment of the address to the kernel, as data.

function frontPage() {
  try {
    return parent.document.body.dataset.mpviz === "front" ? parent : null;
  } catch {
    return null; // the frame belongs to another host
  }
}

function siteOfThisPage() {
  return new URL("..", location.href).href; // each of JupyterLite's apps is one folder down
}

function render({ model, el }) {
  const button = Object.assign(document.createElement("button"), { className: "jupyter-button widget-button" });
  const field = Object.assign(document.createElement("input"), { readOnly: true, ariaLabel: "link" });
  button.style.width = "auto";
  const reset = () => {
    button.textContent = "Copy link";
    button.disabled = !model.get("fragment");
    button.title = button.disabled ? "This spec is too long for a link" : "A link that reopens this spec";
    field.hidden = true;
  };
  button.onclick = async () => {
    field.value = (model.get("site") || siteOfThisPage()) + model.get("fragment");
    try {
      await navigator.clipboard.writeText(field.value);
      button.textContent = "Copied";
    } catch {
      field.hidden = false; // there is no clipboard over plain http
      field.select();
    }
  };
  el.append(button, field);
  model.on("change:fragment", reset);
  reset();

  const front = frontPage();
  const follow = () => front.location.hash && model.send(front.location.hash);
  front?.addEventListener("hashchange", follow);
  if (front) follow();
  return () => {
    model.off("change:fragment", reset);
    front?.removeEventListener("hashchange", follow);
  };
}

export default { render };
