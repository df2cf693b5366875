// Write streets' names from the town's own data, wherever there is room at this zoom.
(() => {
  const FEW = 30; // So few measured streets are named at any zoom, beside their marks.
  const APART = 260; // pixels between two labels of one name
  const MOST = 70;
  const orders = new WeakMap();

  // Measured streets come first, then the wide and the long.
  const inOrder = ({ geometry, figures }) => {
    if (!orders.has(figures)) {
      const { names, name, length } = geometry;
      const weight = (street) =>
        (figures.run?.[street] ? 1e6 : 0) + (figures.width[street] ?? 7) * length[street];
      const named = [...name.keys()].filter((street) => names[name[street]]);
      orders.set(
        figures,
        named.sort((a, b) => weight(b) - weight(a)),
      );
    }
    return orders.get(figures);
  };

  // A label is taken for a row of discs, which is enough to keep slanted ones apart.
  const discsOf = ({ x, y, angle }, width, radius) => {
    const count = Math.ceil(width / radius / 1.5);
    return Array.from({ length: count + 1 }, (_, index) => {
      const along = width * (index / count - 0.5);
      return [x + along * Math.cos(angle), y + along * Math.sin(angle)];
    });
  };

  roadpart.writeNames = (layer, { scale, left, top, shows }) => {
    const { geometry, figures, ratio, names: canvas } = layer;
    if (layer.nameless) return [];
    const pen = canvas.getContext("2d");
    const size = 11.5 * ratio * Math.max(1, layer.thickness);
    Object.assign(pen, { textAlign: "center", textBaseline: "middle", lineJoin: "round" });
    Object.assign(pen, { strokeStyle: "#f8f8f5", lineWidth: 3.2 * ratio });
    const onScreen = ({ x, y }) => ({ x: (x - left) * scale, y: (y - top) * scale });
    const isFew = figures.measured <= FEW;
    const [taken, written] = [[], []];
    // The marks of a few streets, and the numbers above them, stay in sight.
    for (const street of isFew && figures.run ? figures.run.keys() : []) {
      if (!figures.run[street]) continue;
      const { x, y } = onScreen(layer.centre(street));
      taken.push([x, y], [x, y - 18 * ratio]);
    }
    // The canvas reaches past the map, so a label beside a mark must keep to the part that shows.
    const hidden = (canvas.width * layer.options.padding) / (1 + 2 * layer.options.padding);
    const isInSight = (x) => x > hidden + 44 * ratio && x < canvas.width - hidden;
    const isFree = ([x, y]) =>
      isInSight(x) && !taken.some(([u, v]) => Math.hypot(x - u, y - v) < 1.15 * size);
    for (const street of inOrder(layer)) {
      const text = geometry.names[geometry.name[street]];
      const isMeasured = Boolean(figures.run?.[street]);
      const b = 4 * street;
      const span = Math.hypot(
        geometry.boxes[b + 2] - geometry.boxes[b],
        geometry.boxes[b + 3] - geometry.boxes[b + 1],
      );
      const fits = span * scale >= 0.42 * size * Math.max(text.length, 10);
      if (!(fits || (isMeasured && isFew)) || !shows(street) || layer.labelled?.includes(street)) continue;
      const centre = layer.centre(street);
      const { x, y } = onScreen(centre);
      if (
        written.some((other) => other.text === text && Math.hypot(other.x - x, other.y - y) < APART * ratio)
      ) {
        continue;
      }
      pen.font = `${isMeasured ? 600 : 400} ${size}px -apple-system, "Segoe UI", Roboto, Arial, sans-serif`;
      const width = pen.measureText(text).width;
      const angle = Math.atan(Math.tan(centre.angle)); // never upside down
      const [off, side] = [(figures.width[street] ? 1.25 : 0) * size, width / 2 + 1.3 * size];
      const places = fits
        ? [{ x: x - off * Math.sin(angle), y: y + off * Math.cos(angle), angle }]
        : [
            { x: x + side, y, angle: 0 },
            { x: x - side, y, angle: 0 },
            { x, y: y + 1.4 * size, angle: 0 },
          ];
      const place = places.find((one) => discsOf(one, width, size / 2).every(isFree));
      if (!place) continue;
      taken.push(...discsOf(place, width, size / 2));
      pen.setTransform(new DOMMatrix().translate(place.x, place.y).rotate((place.angle * 180) / Math.PI));
      pen.fillStyle = isMeasured ? "#1d2430" : "#555e6b";
      pen.strokeText(text, 0, 0);
      pen.fillText(text, 0, 0);
      if (written.push({ text, x, y }) >= MOST) break;
    }
    return written.map(({ text }) => text);
  };
})();
