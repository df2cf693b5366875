// The Workshop page: arrow keys and presenters' remotes turn the screens, and the map follows.
(() => {
  const TURNS = { ArrowRight: "next", PageDown: "next", ArrowLeft: "back", PageUp: "back" };
  const TAKES_ARROWS = "input, textarea, .rp-map, [role=dialog], [role=radiogroup]";

  const turn = (event) => {
    const button = document.querySelector(`.st-key-ws-${TURNS[event.key]} button`);
    if (!button || event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
    if (event.key.startsWith("Arrow") && event.target.closest(TAKES_ARROWS)) return;
    event.preventDefault();
    button.click();
  };
  document.addEventListener("keydown", turn, true);

  document.addEventListener("streets-painted", ({ target }) => {
    const player = target.closest(".st-key-ws-map .rp-player")?.player;
    if (!player) return;
    const { streetMap, frames, slider } = player;
    const { screen, visit } = streetMap.frame;
    if (screen !== player.screen) {
      player.screen = screen;
      player.play(false);
      slider.step = 1 / Math.max(1, frames.length - 1);
      slider.value = player.alpha;
      streetMap.map.invalidateSize({ animate: false });
      streetMap.fit();
    }
    if (visit && visit.at !== player.visited) {
      player.visited = visit.at;
      streetMap.goTo(visit.street);
    }
  });
})();
