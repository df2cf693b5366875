// A Leaflet layer that holds a town's geometry once and repaints it from an array of styles.
// One Leaflet path a street would take over a second to restyle at 10,000 streets.
(() => {
  const ZOOM = 20; // geometry comes in pixels at this zoom
  const METRES_A_PIXEL = 0.1493; // at that zoom, on the equator
  const MARK_UNDER_PIXELS = 26; // a measured stretch that is shorter on the screen is a dot
  const [SIDES_FROM_ZOOM, SIDES_FROM_PIXELS] = [15, 50];
  const BATCH = 64; // software rasterisers slow down sharply on long paths
  const HURRY_MS = 90;
  const FADE_LIMIT = 15000; // above this many streets, copying the canvas costs too much

  roadpart.readGeometry = (data) => {
    const count = data.sizes.length;
    const starts = new Int32Array(count + 1);
    const points = new Int32Array(data.steps.length);
    const boxes = new Int32Array(4 * count);
    let [x, y] = [0, 0];
    for (let street = 0; street < count; street++) {
      starts[street + 1] = starts[street] + 2 * data.sizes[street];
      let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
      for (let i = starts[street]; i < starts[street + 1]; i += 2) {
        points[i] = x += data.steps[i];
        points[i + 1] = y += data.steps[i + 1];
        [left, right] = [Math.min(left, x), Math.max(right, x)];
        [top, bottom] = [Math.min(top, y), Math.max(bottom, y)];
      }
      boxes.set([left, top, right, bottom], 4 * street);
    }
    return {
      ...data,
      steps: null,
      figures: roadpart.readFigures(data.figures, count),
      count,
      starts,
      points,
      boxes,
    };
  };

  // Spread the figures of some streets over all of them.
  roadpart.readFigures = ({ streets, columns, ...figures }, count) => {
    figures.measured = columns.run?.filter(Boolean).length ?? 0;
    for (const [name, values] of Object.entries(columns)) {
      figures[name] = new Array(count).fill(null);
      streets.forEach((street, index) => {
        figures[name][street] = values[index];
      });
    }
    return figures;
  };

  const squaredGap = (x, y, points, i) => {
    const [dx, dy] = [points[i + 2] - points[i], points[i + 3] - points[i + 1]];
    const along = ((x - points[i]) * dx + (y - points[i + 1]) * dy) / (dx * dx + dy * dy || 1);
    const t = Math.max(0, Math.min(1, along));
    return (x - points[i] - t * dx) ** 2 + (y - points[i + 1] - t * dy) ** 2;
  };

  roadpart.StreetLayer = L.Renderer.extend({
    options: { padding: 0.15 },

    initialize(geometry, thickness) {
      L.Renderer.prototype.initialize.call(this);
      Object.assign(this, { geometry, thickness, figures: geometry.figures, strokes: [] });
    },

    // Each stroke is {streets, colour, opacity, scale, extra, dotted, solid, sideColour}; later ones
    // lie on top. Solid ones are of measured streets, which may be drawn as dots or by their sides.
    paint(strokes) {
      // A quick hand leaves no time to see a fade, which would only cost it frames.
      const hurried = performance.now() - this.painted < HURRY_MS;
      const fade = this.strokes.length && this.geometry.count < FADE_LIMIT && !hurried;
      this.painted = performance.now();
      this.fading?.cancel();
      if (fade && !matchMedia("(prefers-reduced-motion: reduce)").matches) {
        Object.assign(this.ghost, { width: this.canvas.width, height: this.canvas.height });
        if (this.canvas.width && this.canvas.height) this.ghost.getContext("2d").drawImage(this.canvas, 0, 0);
        this.fading = this.ghost.animate({ opacity: [0.85, 0] }, 180);
      }
      this.strokes = strokes;
      this._draw();
    },

    // A few measured streets are drawn boldly, so one in reach wins over a grey one that is nearer.
    nearest(latlng, pixels) {
      const { run } = this.figures;
      const measured = run ? this._nearest(latlng, 0.7 * pixels, (street) => run[street]) : null;
      return measured ?? this._nearest(latlng, pixels, () => true);
    },

    _nearest(latlng, pixels, counts) {
      const { origin, count, starts, points, boxes } = this.geometry;
      const { x, y } = this._map.project(latlng, ZOOM).subtract(origin);
      const reach = pixels * 2 ** (ZOOM - this._map.getZoom());
      let [found, best] = [null, reach * reach];
      for (let street = 0, b = 0; street < count; street++, b += 4) {
        if (x < boxes[b] - reach || y < boxes[b + 1] - reach) continue;
        if (x > boxes[b + 2] + reach || y > boxes[b + 3] + reach) continue;
        if (!counts(street)) continue;
        for (let i = starts[street]; i < starts[street + 1] - 2; i += 2) {
          const gap = squaredGap(x, y, points, i);
          if (gap < best) [found, best] = [street, gap];
        }
      }
      return found;
    },

    line(street) {
      const { origin, starts, points } = this.geometry;
      const line = [];
      for (let i = starts[street]; i < starts[street + 1]; i += 2) {
        line.push(L.CRS.EPSG3857.pointToLatLng(L.point(points[i], points[i + 1]).add(origin), ZOOM));
      }
      return line;
    },

    middle(street) {
      return L.LineUtil.polylineCenter(this.line(street), L.CRS.EPSG3857);
    },

    _initContainer() {
      this.canvas = roadpart.element("canvas.rp-streets");
      this.ghost = roadpart.element("canvas.rp-ghost");
      this.names = roadpart.element("canvas.rp-names");
      this._container = roadpart.element("div.rp-layer", {}, this.canvas, this.ghost, this.names);
    },

    _destroyContainer() {
      this._container.remove();
    },

    _update() {
      if (this._map._animatingZoom && this._bounds) return;
      L.Renderer.prototype._update.call(this);
      const size = this._bounds.getSize();
      this.ratio = Math.min(devicePixelRatio, 2);
      L.DomUtil.setPosition(this._container, this._bounds.min);
      Object.assign(this._container.style, { width: `${size.x}px`, height: `${size.y}px` });
      Object.assign(this.canvas, { width: size.x * this.ratio, height: size.y * this.ratio });
      this.corner = this._bounds.min.add(this._map.getPixelOrigin());
      this.fading?.cancel();
      this._draw();
      this.writeNames();
    },

    writeNames() {
      Object.assign(this.names, { width: this.canvas.width, height: this.canvas.height });
      this.written = roadpart.writeNames(this, this._view());
    },

    // Where a street's middle is, in the geometry's pixels, and the way that it runs there.
    centre(street) {
      const { starts, points } = this.geometry;
      const step = (i) => Math.hypot(points[i + 2] - points[i], points[i + 3] - points[i + 1]);
      let [i, length] = [starts[street], 0];
      for (let j = i; j < starts[street + 1] - 2; j += 2) length += step(j);
      let left = length / 2;
      for (; i < starts[street + 1] - 4 && left > step(i); i += 2) left -= step(i);
      const [dx, dy, along] = [
        points[i + 2] - points[i],
        points[i + 3] - points[i + 1],
        left / (step(i) || 1),
      ];
      return { x: points[i] + along * dx, y: points[i + 1] + along * dy, angle: Math.atan2(dy, dx), length };
    },

    _view() {
      const { origin } = this.geometry;
      const zoomed = 2 ** (this._zoom - ZOOM);
      const [scale, boxes] = [zoomed * this.ratio, this.geometry.boxes];
      const [left, top] = [this.corner.x / zoomed - origin[0], this.corner.y / zoomed - origin[1]];
      const [right, bottom] = [left + this.canvas.width / scale, top + this.canvas.height / scale];
      const shows = (street) => {
        const b = 4 * street;
        return boxes[b] <= right && boxes[b + 1] <= bottom && boxes[b + 2] >= left && boxes[b + 3] >= top;
      };
      return { zoomed, scale, left, top, shows };
    },

    _draw() {
      const [view, { figures, ratio }] = [this._view(), this];
      const room = this.geometry.spacing * view.zoomed;
      // Lines are as thick as the room between streets allows at this zoom.
      const base = Math.max(0.45, Math.min(5, 0.62 * Math.sqrt(room))) * this.thickness;
      const crowding = Math.max(0.55, Math.min(1.15, 11 / Math.sqrt(figures.measured || 1)));
      const bold = figures.sparse ? Math.max(Math.min(base, 3.4), 2.5 * crowding * this.thickness) : base;
      const latitude = (this._map.getCenter().lat * Math.PI) / 180;
      const markUnder = (MARK_UNDER_PIXELS * METRES_A_PIXEL * Math.cos(latitude)) / view.zoomed;
      this.sided = Boolean(figures.width0) && this._zoom >= SIDES_FROM_ZOOM && room >= SIDES_FROM_PIXELS;
      this.marks = 0;
      const pen = this.canvas.getContext("2d");
      pen.clearRect(0, 0, this.canvas.width, this.canvas.height);
      for (const stroke of this.strokes) {
        const { colour, opacity = 1, scale = 1, extra = 0, dotted, solid } = stroke;
        Object.assign(pen, { strokeStyle: colour, fillStyle: colour, globalAlpha: opacity });
        const [lines, marks] = [new Map(), []];
        for (const street of stroke.streets) {
          if (!view.shows(street)) continue;
          const tenths = figures.width[street] ?? 10;
          if (solid && figures.run?.[street] && figures.run[street] < markUnder) marks.push(street);
          else if (solid && this.sided && (figures.width0[street] ?? figures.width1[street])) {
            this._sides(pen, street, stroke, bold * 0.8, view);
          } else if (lines.has(tenths)) lines.get(tenths).push(street);
          else lines.set(tenths, [street]);
        }
        for (const [tenths, streets] of lines) {
          const width = (((solid ? bold : base) * tenths * scale) / 10 + extra) * ratio;
          const round = width > 2;
          Object.assign(pen, { strokeStyle: colour, lineWidth: width });
          Object.assign(pen, { lineCap: round ? "round" : "butt", lineJoin: round ? "round" : "bevel" });
          pen.setLineDash(dotted && width > 1.2 ? [width, 2.2 * width] : []);
          this._stroke(pen, streets, view);
        }
        pen.setLineDash([]);
        Object.assign(pen, { strokeStyle: "#fff", fillStyle: colour, lineWidth: extra ? 0.01 : ratio });
        for (const street of marks) {
          const { x, y } = this.centre(street);
          const radius = (2.6 + 0.19 * figures.width[street]) * crowding * this.thickness + extra / 2;
          pen.beginPath();
          pen.arc((x - view.left) * view.scale, (y - view.top) * view.scale, radius * ratio, 0, 7);
          pen.fill();
          pen.stroke();
        }
        this.marks += marks.length;
      }
      this.bold = bold;
      this.fire("drawn");
    },

    // Draw each measured direction on its own side of the street, with an arrow.
    _sides(pen, street, { colour, sideColour, extra = 0 }, base, { scale, left, top }) {
      const { starts, points } = this.geometry;
      const [first, last] = [starts[street], starts[street + 1] - 2];
      for (const way of [0, 1]) {
        const tenths = this.figures[`width${way}`][street];
        if (tenths === null) continue;
        const width = ((base * tenths) / 10) * this.ratio;
        const aside = (width / 2 + this.ratio) * (Boolean(way) === this.figures.keepsLeft ? 1 : -1);
        const beside = (x, y, angle) => [
          (x - left) * scale - aside * Math.sin(angle),
          (y - top) * scale + aside * Math.cos(angle),
        ];
        const paint = sideColour?.(street, way) ?? colour;
        Object.assign(pen, { strokeStyle: paint, lineWidth: width + extra * this.ratio });
        Object.assign(pen, { lineCap: "butt", lineJoin: "round" });
        pen.setLineDash([]);
        pen.beginPath();
        for (let i = first; i <= last; i += 2) {
          const [from, to] = [Math.max(i - 2, first), Math.min(i + 2, last)];
          const angle = Math.atan2(points[to + 1] - points[from + 1], points[to] - points[from]);
          pen.lineTo(...beside(points[i], points[i + 1], angle));
        }
        pen.stroke();
        const { x, y, angle, length } = this.centre(street);
        if (length * scale < 40 * this.ratio) continue;
        const size = Math.max(2.5 * this.ratio, 0.55 * width);
        pen.save();
        pen.translate(...beside(x, y, angle));
        pen.rotate(angle + way * Math.PI);
        Object.assign(pen, { strokeStyle: "#fff", lineWidth: 1.4 * this.ratio });
        pen.stroke(new Path2D(`M${-size},${-size}L0,0L${-size},${size}`));
        pen.restore();
      }
    },

    _stroke(pen, streets, { scale, left, top }) {
      const { starts, points } = this.geometry;
      const pixel = 1.5 / scale;
      let drawn = 0;
      pen.beginPath();
      for (const street of streets) {
        const last = starts[street + 1] - 2;
        let [x, y] = [points[starts[street]], points[starts[street] + 1]];
        pen.moveTo((x - left) * scale, (y - top) * scale);
        for (let i = starts[street] + 2; i <= last; i += 2) {
          // Bends too small to see at this zoom are left out.
          if (i < last && Math.abs(points[i] - x) + Math.abs(points[i + 1] - y) < 2 * pixel) continue;
          x = points[i];
          y = points[i + 1];
          pen.lineTo((x - left) * scale, (y - top) * scale);
        }
        if (++drawn % BATCH === 0) {
          pen.stroke();
          pen.beginPath();
        }
      }
      pen.stroke();
    },
  });
})();
