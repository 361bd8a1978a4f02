// A textarea with transparent text, over a copy of that text with colours, line numbers and marks.

const LONGEST_COLOURED = 60000;
const PAGE = (window.mpvizPage ??= Math.random());
const TOKEN = new RegExp(
  [
    String.raw`(?<comment>#.*|//.*|/\*[^]*?\*/)`,
    String.raw`(?<label>^[ \t]*(?:assume\b[ \t]*)?(?:[\p{L}\p{N}_][\p{L}\p{N}_.\- ]*|"[^"\n]*")?(?:\[[^:\n]*\])?[ \t]*:)`,
    String.raw`(?<keyword>^[ \t]*(?:(?:(?:in|out)puts?|let)(?=[ \t]+[\p{L}_"])|(?:environment|system) moves first))`,
    String.raw`(?<name>"[^"\n]*")`,
    String.raw`(?<quantifier>[∀∃]|\b(?:AE|EA|A|E)\b(?=\s*[(!\p{L}])|\b[A-Z]{4,}\b(?=\s*\{))`,
    String.raw`(?<operator>\b(?:(?:W?[XY]|[FGOH])+(?:\[!\])?|[URWMSV]|last|first|true|false|xor|PREV)(?![\p{L}\p{N}_])|\b(?:all|any|count|sum|next|prev)(?=\()|(?<=[\p{L}\p{N}_)\]'] +)(?:in|for|if)(?= ))`,
    String.raw`[\p{L}\p{N}_]+`,
  ].join("|"),
  "gmu",
);
const SPECTRA = new RegExp(
  [
    String.raw`(?<comment>(?://|--).*|/\*[^]*?\*/)`,
    String.raw`(?<label>\w+(?=(?:\{[^{}:;]*\})?[ \t]*:(?!=))(?<=\b(?:asm|assumption|gar|guarantee)\s+\w+))`,
    String.raw`(?<keyword>\b(?:import|module|spec|(?:env|sys|aux)(?:var)?|(?:in|out)(?:put)?|type|define|predicate|pattern|var|monitor|counter|regexp|asm|assumption|gar|guarantee|boolean|Int)\b)`,
    String.raw`(?<name>"[^"\n]*")`,
    String.raw`(?<operator>\b(?:ini(?:tially)?|GF?|trans|alw(?:ays(?:Eventually)?|Ev)?|trig|next|[YHOST]|PREV|HISTORICALLY|ONCE|SINCE|TRIGGERED|forall|exists|and|x?or|not|implies|iff|mod|true|false|TRUE|FALSE)\b)`,
    String.raw`\^?\w+`,
  ].join("|"),
  "gmu",
);
const PAIRS = { "(": ")", "[": "]", "{": "}" };

const escaped = (text) => text.replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`);

// The bracket beside the caret and its partner, or that bracket alone if it has none.
function brackets(text, caret) {
  for (const at of [caret - 1, caret]) {
    const [open, close] = Object.entries(PAIRS).find((pair) => pair.includes(text[at])) ?? [];
    if (!open) continue;
    const step = text[at] === open ? 1 : -1;
    for (let other = at, depth = 0; other >= 0 && other < text.length; other += step) {
      depth += text[other] === open ? step : text[other] === close ? -step : 0;
      if (depth === 0) return [at, other];
    }
    return [at];
  }
  return [];
}

// Python counts code points, and JavaScript halves of some.
function inUnits(text) {
  const starts = [0];
  for (const character of text) starts.push(starts.at(-1) + character.length);
  return (position) => starts[Math.min(position, starts.length - 1)];
}

// Makes comments of the selected lines, or code again if they all are comments.
function toggleComments(area, language) {
  const [sign, comment] = language ? ["//", /^(\s*)(?:\/\/|--) ?/] : ["#", /^(\s*)# ?/];
  const { value, selectionStart, selectionEnd } = area;
  const start = value.slice(0, selectionStart).lastIndexOf("\n") + 1;
  const end = `${value}\n`.indexOf("\n", Math.max(selectionStart, selectionEnd - 1));
  const lines = value.slice(start, end).split("\n");
  const undo = lines.every((line) => !line.trim() || comment.test(line));
  const toggled = lines.map((line) => (undo ? line.replace(comment, "$1") : line.replace(/^(\s*)(?=\S)/, `$1${sign} `)));
  area.setSelectionRange(start, end);
  document.execCommand("insertText", false, toggled.join("\n")); // unlike setting the value, this keeps Ctrl+Z working
  if (selectionStart < selectionEnd) area.setSelectionRange(start, area.selectionEnd);
}

function painted(text, marks, caret, language) {
  const classes = Array(text.length + 1).fill("");
  const events = Array(text.length + 1).fill("");
  const paint = (layer, start, end, name) => {
    for (let at = start; at < end; at++) layer[at] += ` ${name}`;
  };
  for (const match of text.matchAll(language === "spectra" ? SPECTRA : TOKEN)) {
    const kind = Object.keys(match.groups).find((name) => match.groups[name]);
    if (kind) paint(classes, match.index, match.index + match[0].length, `mpviz-${kind}`);
  }
  const found = caret === null ? [] : brackets(text, caret);
  for (const at of found) paint(classes, at, at + 1, found.length === 2 ? "mpviz-bracket" : "mpviz-error");
  if (marks.text === text) {
    const unit = inUnits(text);
    for (const [start, end] of marks.core ?? []) paint(classes, unit(start), unit(end), "mpviz-core");
    for (const [start, end, shade] of marks.events ?? []) paint(events, unit(start), unit(end), shade);
    if (marks.error !== undefined) {
      const start = unit(marks.error);
      paint(classes, start, start + (text.slice(start).match(/^[\p{L}\p{N}_]+/u)?.[0].length ?? 1), "mpviz-error");
    }
  }
  let html = "";
  let offset = 0;
  for (const line of text.split("\n")) {
    const cells = `${line} `; // an error at the end of a line needs something to mark
    html += `<div${classes.slice(offset, offset + cells.length).some((c) => /error|core/.test(c)) ? ' class="mpviz-flagged"' : ""}>`;
    for (let start = 0, end = 1; start < cells.length; start = end++) {
      const same = (layer) => layer[offset + end] === layer[offset + start];
      while (end < cells.length && same(classes) && same(events)) end++;
      const shades = events[offset + start] && ` data-event="${events[offset + start].trim()}"`;
      html += `<span class="${classes[offset + start]}"${shades}>${escaped(cells.slice(start, end))}</span>`;
    }
    html += "</div>";
    offset += cells.length;
  }
  return html;
}

function render({ model, el }) {
  el.innerHTML = `<div class="mpviz-editor"><div class="mpviz-lines" aria-hidden="true"></div>
    <textarea aria-label="spec" spellcheck="false" autocapitalize="off" autocomplete="off"></textarea></div>`;
  const [lines, area] = [el.querySelector(".mpviz-lines"), el.querySelector("textarea")];
  const draw = () => {
    const plain = area.value.length > LONGEST_COLOURED;
    const caret = document.activeElement === area ? area.selectionStart : null;
    el.classList.toggle("mpviz-plain", plain);
    lines.innerHTML = plain ? "" : painted(area.value, model.get("marks"), caret, model.get("language"));
  };
  // The box shrinks when the verdict below it grows, which must not hide the line that is being typed.
  const resizes = new ResizeObserver(() => {
    const line = lines.children[area.value.slice(0, area.selectionEnd).split("\n").length - 1];
    if (document.activeElement !== area || !line) return;
    el.scrollTop = Math.max(el.scrollTop, Math.min(line.offsetTop, line.offsetTop + line.offsetHeight - el.clientHeight));
  });
  resizes.observe(el);
  const receive = () => {
    if (area.value !== model.get("value")) area.value = model.get("value");
    draw();
  };
  area.addEventListener("input", () => {
    const { size } = new Blob([JSON.stringify(area.value)]);
    if (size > model.get("most_bytes")) {
      model.send({ size });
      return receive();
    }
    model.set("typist", PAGE);
    model.set("value", area.value);
    model.save_changes();
  });
  const follow = ({ text, typist }) => typist !== PAGE && model.set("value", text);
  area.addEventListener("keydown", (event) => {
    if (event.key !== "/" || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    toggleComments(area, model.get("language"));
  });
  for (const event of ["keyup", "pointerup", "blur"]) area.addEventListener(event, draw);
  model.on("change:value", receive);
  model.on("msg:custom", follow);
  model.on("change:marks", draw);
  model.on("change:language", draw);
  receive();
  return () => {
    resizes.disconnect();
    model.off("change:value", receive);
    model.off("msg:custom", follow);
    model.off("change:marks", draw);
    model.off("change:language", draw);
  };
}

export default { render };
