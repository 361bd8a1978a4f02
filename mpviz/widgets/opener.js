// A button that sends the chosen files to the kernel.

function render({ model, el }) {
  el.innerHTML = `<button class="jupyter-button mpviz-button" title="A spec file, together with its .part file or its imports">
    Open…</button><input type="file" multiple hidden>`;
  const input = el.querySelector("input");
  el.querySelector("button").onclick = () => input.click();
  input.onchange = async () => {
    const files = [...input.files];
    const size = files.reduce((sum, file) => sum + file.size, 0);
    if (size > model.get("most_bytes")) model.send({ size });
    else {
      const contents = await Promise.all(files.map((file) => file.arrayBuffer()));
      model.send({ names: files.map((file) => file.name) }, undefined, contents);
    }
    input.value = "";
  };
}

export default { render };
