// Back, play and next, with a speed. Play waits for each figure, so it never runs ahead of the kernel.
export default {
  render({ model, el }) {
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
    const at = () => model.get("value");
    let timer = null;

    function go(step) {
      model.set("value", Math.min(Math.max(step, model.get("first")), model.get("last")));
      model.save_changes();
    }
    function playing(on) {
      clearTimeout(timer);
      timer = on ? setTimeout(tick, speed.value) : null;
      play.textContent = on ? "Pause" : "Play";
      play.classList.toggle("estiba-playing", on);
    }
    function tick() {
      if (!el.closest(".estiba-panel")?.querySelector(".estiba-behind")) go(at() + 1);
      playing(at() < model.get("last"));
    }
    back.onclick = () => (playing(false), go(at() - 1));
    next.onclick = () => (playing(false), go(at() + 1));
    play.onclick = () => {
      if (timer) return playing(false);
      go(at() < model.get("last") ? at() + 1 : model.get("first"));
      playing(true);
    };
    return () => clearTimeout(timer);
  },
};
