// Keeps a panel's last picture on the screen until plotly has drawn the next, so nothing flashes.
export default {
  render({ el }) {
    const drawn = (view) => view.querySelector(".js-plotly-plot .infolayer > *");
    const watcher = new MutationObserver((changes) => {
      for (const { target, removedNodes } of changes) {
        const view = target.closest?.(".estiba-view");
        for (const node of view ? removedNodes : []) {
          const old = node.querySelector?.(".svg-container");
          if (old && view.corner && !view.querySelector(".estiba-ghost")) hold(view, old);
        }
        if (view && drawn(view)) requestAnimationFrame(() => release(view));
      }
    });
    function hold(view, old) {
      const ghost = Object.assign(document.createElement("div"), { className: "estiba-ghost" });
      Object.assign(ghost.style, view.corner);
      ghost.append(...[...old.querySelectorAll(".main-svg")].map((svg) => svg.cloneNode(true)));
      view.append(ghost);
      setTimeout(() => view.querySelector(".jp-RenderedPlotly") || ghost.remove(), 300);
    }
    function release(view) {
      const plot = drawn(view)?.closest(".svg-container");
      if (!plot) return;
      const [inner, outer] = [plot.getBoundingClientRect(), view.getBoundingClientRect()];
      view.corner = { left: `${inner.x - outer.x}px`, top: `${inner.y - outer.y}px` };
      view.querySelector(".estiba-ghost")?.remove();
    }
    const joining = setInterval(() => {
      const panel = el.closest(".estiba-panel");
      if (!panel) return;
      clearInterval(joining);
      watcher.observe(panel, { childList: true, subtree: true });
      panel.querySelectorAll(".estiba-view").forEach(release);
    }, 100);
    return () => (clearInterval(joining), watcher.disconnect());
  },
};
