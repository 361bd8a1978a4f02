// Asks the kernel for answers while work is pending. The kernel replies from its message handler, which every front end
// honours, and never from a thread. When nothing is pending, only a key or a click leads to a question.

const QUICK_MS = 10;
const SLOW_MS = 150;
const QUICK_FOR_MS = 1500;
const FIRST_RETRY_MS = 2000;
const PROBE_MS = 500;
const STALE = "The kernel does not answer, so what is shown is stale. If it was restarted, run the cell again.";

function render({ model, el }) {
  let [timer, probe, silence] = [null, null, null];
  let since = performance.now();
  let retry = FIRST_RETRY_MS;
  const notice = Object.assign(document.createElement("div"), { className: "mpviz-silent", role: "alert" });
  const giveUp = () => el.append(Object.assign(notice, { textContent: STALE }));
  const send = () => {
    silence ??= setTimeout(giveUp, 1000 * model.get("silence"));
    model.send("ask");
  };
  const ask = () => {
    timer = null;
    if (!model.get("pending")) return;
    timer = setTimeout(ask, retry); // a kernel that is busy with a cell should not find a pile of questions
    retry *= 2;
    send();
  };
  const soon = () => {
    [timer, probe, silence].forEach(clearTimeout);
    [probe, silence, retry] = [null, null, FIRST_RETRY_MS];
    notice.remove();
    timer = setTimeout(ask, performance.now() - since < QUICK_FOR_MS ? QUICK_MS : SLOW_MS);
  };
  const begin = () => {
    since = performance.now();
    soon();
  };
  const used = ({ target }) => {
    if (el.closest(".mpviz-widget")?.contains(target)) probe ??= setTimeout(send, PROBE_MS);
  };
  // JupyterLab tells when the kernel is lost or found. Elsewhere only a question with no answer does.
  const suspect = () => {
    giveUp();
    probe = setTimeout(send, PROBE_MS);
  };
  const handlers = { "change:pending": begin, "msg:custom": soon, comm_live_update: suspect };
  el.classList.add("mpviz-pulse");
  for (const [event, handler] of Object.entries(handlers)) model.on(event, handler);
  for (const event of ["input", "click"]) document.addEventListener(event, used, true);
  begin();
  return () => {
    [timer, probe, silence].forEach(clearTimeout);
    for (const [event, handler] of Object.entries(handlers)) model.off(event, handler);
    for (const event of ["input", "click"]) document.removeEventListener(event, used, true);
  };
}

export default { render };
