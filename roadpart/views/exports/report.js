const mapWithLegend = (box, streets, options) => {
  const [map, side] = [roadpart.element("div"), roadpart.element("div")];
  box.classList.add("rp-panel");
  box.append(map, side);
  const streetMap = new roadpart.StreetMap(map, streets, options);
  roadpart.legend(side, streetMap);
  return streetMap;
};

// The report of what changed has a frame for each of its buttons.
roadpart.changeReport = ({ geometry, frames, first, options }) => {
  document.body.classList.add("scripted");
  const streetMap = mapWithLegend(document.getElementById("map"), roadpart.readGeometry(geometry), options);
  const buttons = [...document.querySelectorAll("#views button")];
  const show = (view) => {
    for (const button of buttons) button.setAttribute("aria-pressed", button.value === view);
    streetMap.show({ ...frames[view], picked: {} });
  };
  for (const button of buttons) button.addEventListener("click", () => show(button.value));
  show(first);
};

// Put the live map in place of the still one, which stays for printing and for readers with no scripts.
roadpart.report = ({ geometry, frames, options }) => {
  const [box, hint, moved] = ["map", "hint", "moved"].map((id) => document.getElementById(id));
  const streets = roadpart.readGeometry(geometry);
  document.body.classList.add("scripted");
  if (frames.length === 1) {
    mapWithLegend(box, streets, options).show(frames[0]);
    return;
  }
  const player = new roadpart.Player(box, streets, frames, options);
  const home = frames.findIndex(({ alpha }) => alpha === options.alpha);
  player.moveTo(home);
  box.addEventListener("streets-painted", () => {
    moved.hidden = player.step === home;
    hint.hidden = !moved.hidden;
  });
  moved.querySelector("button").addEventListener("click", () => {
    player.play(false);
    player.moveTo(home);
    player.slider.focus();
  });
};
