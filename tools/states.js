// Panels that move with no kernel, by switching between the states that tools/states.py stored.
(() => {
  const WIDTH = 860; // a figure is drawn at this width, and then scaled like a picture
  const here = document.currentScript.src;

  function make(tag, properties, ...children) {
    const element = Object.assign(document.createElement(tag), properties);
    element.append(...children);
    return element;
  }

  let loading;
  function plotly() {
    const load = (onload) =>
      document.head.append(make("script", { onload, src: new URL("plotly.min.js", here) }));
    return window.Plotly ?? (loading ??= new Promise(load).then(() => window.Plotly));
  }

  function unpack(packed) {
    const bytes = Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0));
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
    return new Response(stream).json();
  }

  // A labelled control, and the input whose value is its position.
  function control({ label, kind, words, start }, moved) {
    if (kind === "choice") {
      const options = words.map((text, value) => make("option", { value }, text));
      const input = make("select", { oninput: moved }, ...options);
      input.value = start;
      return { input, row: make("label", {}, make("span", {}, label), input) };
    }
    const input = make("input", { type: "range", min: 0, max: words.length - 1 });
    const readout = make("output", {});
    function go(position) {
      input.value = position;
      readout.value = input.ariaValueText = words[input.value];
    }
    go(start);
    input.oninput = () => (go(input.value), moved());
    input.onpointerup = () => input.closest(".reveal") && input.blur(); // the arrows turn slides
    const row = make("label", {}, make("span", {}, label), input, readout);
    if (kind !== "player") return { input, row };
    const buttons = player(input, (position) => (go(position), moved()));
    return { input, row: make("div", { className: "estiba-player" }, row, ...buttons) };
  }

  function player(input, go) {
    let timer = null;
    const atEnd = () => input.value === input.max;
    function playing(on) {
      clearTimeout(timer);
      timer = on ? setTimeout(tick, 900) : null;
      play.textContent = on ? "Pause" : "Play";
    }
    function tick() {
      go(input.valueAsNumber + 1);
      playing(!atEnd());
    }
    function step(by) {
      playing(false);
      go(input.valueAsNumber + by);
    }
    function toggle() {
      if (timer) return playing(false);
      go(atEnd() ? 0 : input.valueAsNumber + 1);
      playing(!atEnd());
    }
    const play = make("button", { onclick: toggle }, "Play");
    const back = make("button", { onclick: () => step(-1) }, "‹ Back");
    return [back, play, make("button", { onclick: () => step(1) }, "Next ›")];
  }

  function subset(controls) {
    const thinned = controls.filter(({ words, of }) => words.length < of);
    const parts = thinned.map(({ label, words, of }) => `${words.length} of ${of} for ${label}`);
    return parts.length ? `This page holds some positions only: ${parts.join("; ")}.` : "";
  }

  function start(panel) {
    const { controls, height, states } = JSON.parse(panel.querySelector("script").textContent);
    const made = controls.map((described) => control(described, draw));
    const caption = make("p", { className: "estiba-caption", role: "status" });
    const plot = make("div", {});
    const frame = make("div", { className: "estiba-frame" }, plot);
    frame.style.aspectRatio = `${WIDTH} / ${height}`;
    panel.replaceChildren(
      make("div", { className: "estiba-controls" }, ...made.map(({ row }) => row)),
      caption,
      frame,
      make("p", { className: "estiba-subset" }, subset(controls)),
    );

    const key = () => made.map(({ input }) => input.value).join(",");
    let busy = false;
    async function draw() {
      if (busy) return;
      busy = true;
      const Plotly = await plotly();
      while (panel.dataset.shown !== key()) {
        const wanted = key();
        const [figure, words] = await unpack(states[wanted]);
        caption.textContent = words;
        plot.hidden = !figure;
        const layout = figure && { ...figure.layout, width: WIDTH };
        if (figure) await Plotly.react(plot, { ...figure, layout });
        panel.dataset.shown = wanted;
      }
      busy = false;
    }
    new ResizeObserver(() => {
      plot.style.transform = `scale(${frame.clientWidth / WIDTH})`;
    }).observe(frame);
    new IntersectionObserver((seen) => seen.at(-1).isIntersecting && draw()).observe(frame);
  }

  addEventListener("DOMContentLoaded", () =>
    document.querySelectorAll(".estiba-states").forEach(start),
  );
})();
