// Draw a frame's `pins` (a ring round a street, or a letter) and its `labels` (streets' names).
// A few cameras' streets are dashes on a plain ground: their names make them a town again.
document.addEventListener("streets-painted", ({ target: box }) => {
  const { map, layer, geometry } = box.streetMap;
  const GAP = 14;
  const clash = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;

  // Each name takes the first free side of its street. One with no room waits for a closer zoom.
  const place = () => {
    const { frame, picked } = box.streetMap;
    const streets = [...(frame.labels ?? [])].sort((a, b) => (b === picked.street) - (a === picked.street));
    box.labels.replaceChildren();
    for (const [street, letter] of frame.pins ?? []) {
      const { x, y } = map.latLngToContainerPoint(layer.middle(street));
      const pin = box.labels.appendChild(roadpart.element(letter ? "b.ws-letter" : "b.ws-ring", {}, letter));
      Object.assign(pin.style, { left: `${x}px`, top: `${y}px` });
    }
    if (!streets.length) return;
    const [edge, spots] = [
      box.getBoundingClientRect(),
      streets.map((s) => map.latLngToContainerPoint(layer.middle(s))),
    ];
    const taken = [...box.querySelectorAll(".leaflet-control, .rp-stamp, .rp-badge, .ws-labels b")].map(
      (node) => node.getBoundingClientRect(),
    );
    for (const { x, y } of spots) taken.push(new DOMRect(edge.x + x - 9, edge.y + y - 9, 18, 18));
    streets.forEach((street, index) => {
      const label = box.labels.appendChild(
        roadpart.element("span", {}, geometry.names[geometry.name[street]]),
      );
      const [{ x, y }, w, h] = [spots[index], label.offsetWidth, label.offsetHeight];
      const [above, below] = [-GAP - h, GAP];
      const free = [
        [GAP, -h / 2],
        [-GAP - w, -h / 2],
        [-w / 2, above],
        [-w / 2, below],
        [0, above],
        [0, below],
        [-w, above],
        [-w, below],
      ]
        .map(([dx, dy]) => new DOMRect(edge.x + x + dx, edge.y + y + dy, w, h))
        .filter(
          (side) =>
            side.left > edge.left &&
            side.right < edge.right &&
            side.top > edge.top &&
            side.bottom < edge.bottom,
        )
        .find((side) => !taken.some((other) => clash(side, other)));
      if (free) {
        taken.push(free);
        label.style.translate = `${free.x - edge.x}px ${free.y - edge.y}px`;
      } else label.remove();
    });
  };

  if (!box.labels) {
    box.labels = box.appendChild(roadpart.element("div.ws-labels", { "aria-hidden": true }));
    map.on("movestart", () => box.labels.replaceChildren());
    map.on("moveend", place);
  }
  place();
});
