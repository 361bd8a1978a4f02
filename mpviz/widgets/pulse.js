// Asks the kernel for answers while work is pending. The kernel replies from its message handler, which every front end
// honours, and never from a thread. When nothing is pending, nothing is sent.

const QUICK_MS = 10;
const SLOW_MS = 150;
const QUICK_FOR_MS = 1500;
const FIRST_RETRY_MS = 2000;

function render({ model, el }) {
  let timer = null;
  let since = performance.now();
  let retry = FIRST_RETRY_MS;
  const ask = () => {
    timer = null;
    if (!model.get("pending")) return;
    model.send("ask");
    timer = setTimeout(ask, retry); // a kernel that is busy with a cell should not find a pile of questions
    retry *= 2;
  };
  const soon = () => {
    clearTimeout(timer);
    retry = FIRST_RETRY_MS;
    timer = setTimeout(ask, performance.now() - since < QUICK_FOR_MS ? QUICK_MS : SLOW_MS);
  };
  const begin = () => {
    since = performance.now();
    soon();
  };
  el.style.display = "none";
  model.on("change:pending", begin);
  model.on("msg:custom", soon);
  begin();
  return () => {
    clearTimeout(timer);
    model.off("change:pending", begin);
    model.off("msg:custom", soon);
  };
}

export default { render };
