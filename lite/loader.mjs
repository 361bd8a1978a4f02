// Pyodide, with Graphviz. That starts asynchronously, so it is awaited here and Python can then call it directly.

import { loadPyodide as load } from "./pyodide.mjs";
import { instance } from "./viz.js";

export async function loadPyodide(options) {
  const [pyodide, viz] = await Promise.all([load(options), instance()]);
  pyodide.registerJsModule("viz_js", { svg: (source) => viz.renderString(source, { format: "svg" }) });
  return pyodide;
}
