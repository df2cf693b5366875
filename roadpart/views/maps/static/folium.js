// Dress a folium map: put the legend beside it, load the geometry once, then show frames.
(() => {
  let [streetMap, waiting, visited, setOutline] = [null, null, null, null];

  roadpart.dress = async (map, { geometry, ...options }) => {
    const box = map.getContainer();
    const side = roadpart.element("div");
    const panel = roadpart.element("div.rp-panel.rp-folium");
    box.replaceWith(panel);
    panel.append(box, side);
    panel.style.visibility = "hidden";
    const data = typeof geometry === "string" ? await (await fetch(geometry)).json() : geometry;
    // streamlit-folium does not wait for style sheets, and the map has no size without ours.
    while (getComputedStyle(panel).display !== "flex") await new Promise(requestAnimationFrame);
    panel.style.visibility = "";
    map.invalidateSize();
    const onPick = (picked) => window.Streamlit?.setComponentValue({ ...picked, at: Date.now() });
    const onColour = (colour) => onPick({ colour });
    streetMap = new roadpart.StreetMap(map, roadpart.readGeometry(data), { ...options, onPick, onColour });
    setOutline = roadpart.outliner(streetMap, (outline) => onPick({ outline }));
    roadpart.legend(side, streetMap);
    if (waiting) roadpart.show(waiting);
    // streamlit-folium drops what arrives while its scripts load, so ask for the latest again.
    window.Streamlit?.setComponentReady();
  };

  // Show another step of alpha while the hand is still on the slider.
  roadpart.preview = (frame) => {
    const shown = streetMap?.frame;
    if (shown?.family !== frame.family || shown.alpha === frame.alpha) return;
    streetMap.show({ ...frame, figures: shown.figures, colour: shown.colour });
  };

  roadpart.show = (frame) => {
    waiting = frame;
    if (!streetMap) return;
    streetMap.show(frame);
    setOutline(frame.outline);
    if (frame.visit && frame.visit.at !== visited) {
      visited = frame.visit.at;
      if (frame.visit.bounds) streetMap.map.fitBounds(frame.visit.bounds);
      else streetMap.goTo(frame.visit.street);
    }
  };
})();
