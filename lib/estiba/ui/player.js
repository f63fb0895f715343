// Back, play and next, with a speed. Play waits for each figure, so it never runs ahead of the kernel.
function start(el, { steps }) {
  el.innerHTML = `<div class="estiba-player">
    <button class="jupyter-button">‹ Back</button>
    <button class="jupyter-button">Play</button>
    <button class="jupyter-button">Next ›</button>
    <select aria-label="Speed">
      <option value="2000">Slow</option>
      <option value="900" selected>Normal</option>
      <option value="250">Fast</option>
    </select></div>`;
  const [back, play, next, speed] = el.firstChild.children;
  const at = () => steps.get("value");
  let timer = null;

  function go(step) {
    steps.set("value", Math.min(Math.max(step, steps.get("min")), steps.get("max")));
    steps.save_changes();
  }
  function playing(on) {
    clearTimeout(timer);
    timer = on ? setTimeout(tick, speed.value) : null;
    play.textContent = on ? "Pause" : "Play";
    play.classList.toggle("estiba-playing", on);
  }
  function tick() {
    const waiting = el.closest(".estiba-panel")?.querySelector(".estiba-behind, .estiba-drawing");
    if (!waiting) go(at() + 1);
    playing(at() < steps.get("max"));
  }
  function step(by) {
    playing(false);
    go(at() + by);
  }
  back.onclick = () => step(-1);
  next.onclick = () => step(1);
  play.onclick = () => {
    if (timer) return playing(false);
    go(at() < steps.get("max") ? at() + 1 : steps.get("min"));
    playing(true);
  };
  return () => clearTimeout(timer);
}
