// Marks a panel while a control is ahead of its figure. The browser does the comparing, so it
// works even when the kernel is busy with another cell.
function start(el, { shown, ...controls }) {
  const position = (control) => control.get(control.has("index") ? "index" : "value");
  function compare() {
    const answered = Object.entries(JSON.parse(shown.get("value")));
    const behind = answered.some(
      ([name, at]) => JSON.stringify(position(controls[name])) !== JSON.stringify(at),
    );
    el.classList.toggle("estiba-behind", behind);
  }
  const watched = [shown, ...Object.values(controls)];
  watched.forEach((model) => model.on("change", compare));
  compare();
  return () => watched.forEach((model) => model.off("change", compare));
}
