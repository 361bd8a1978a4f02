// Pyodide, with Graphviz. That starts asynchronously, so it is awaited here and Python can then call it directly.

import { loadPyodide as load } from "./pyodide.mjs";
import { instance } from "./viz.js";

// Graphviz cannot see the browser's fonts, and has tables of widths for a few. Choose the one that text will be set in.
function likeFont(families) {
  if (!globalThis.OffscreenCanvas) return "Helvetica";
  const context = new OffscreenCanvas(1, 1).getContext("2d");
  context.font = `100px ${families}`;
  return context.measureText("n").width > 59 ? "DejaVu Sans" : "Helvetica"; // 63 and 56
}

export async function loadPyodide(options) {
  const [pyodide, viz] = await Promise.all([load(options), instance()]);
  pyodide.registerJsModule("viz_js", { likeFont, svg: (source) => viz.renderString(source, { format: "svg" }) });
  return pyodide;
}
