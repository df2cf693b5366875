// A Leaflet layer that holds a town's geometry once and repaints it from an array of styles.
// One Leaflet path a street would take over a second to restyle at 10,000 streets.
(() => {
  const ZOOM = 20; // geometry comes in pixels at this zoom
  const WIDTHS = [1, 1.45, 2.1]; // quiet, middling and busy streets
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
  roadpart.readFigures = ({ streets, mode, ...columns }, count) => {
    const figures = { mode };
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

    // Each stroke is {streets, colour, opacity, scale, extra, dotted}; later ones lie on top.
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

    nearest(latlng, pixels) {
      const { origin, count, starts, points, boxes } = this.geometry;
      const { x, y } = this._map.project(latlng, ZOOM).subtract(origin);
      const reach = pixels * 2 ** (ZOOM - this._map.getZoom());
      let [found, best] = [null, reach * reach];
      for (let street = 0, b = 0; street < count; street++, b += 4) {
        if (x < boxes[b] - reach || y < boxes[b + 1] - reach) continue;
        if (x > boxes[b + 2] + reach || y > boxes[b + 3] + reach) continue;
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
      this._container = roadpart.element("div.rp-layer", {}, this.canvas, this.ghost);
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
    },

    _draw() {
      const { origin, spacing } = this.geometry;
      const { busy } = this.figures;
      const zoomed = 2 ** (this._zoom - ZOOM);
      const view = {
        scale: zoomed * this.ratio,
        left: this.corner.x / zoomed - origin[0],
        top: this.corner.y / zoomed - origin[1],
      };
      view.right = view.left + this.canvas.width / view.scale;
      view.bottom = view.top + this.canvas.height / view.scale;
      // Lines are as thick as the room between streets allows at this zoom.
      const base = Math.max(0.45, Math.min(5, 0.62 * Math.sqrt(spacing * zoomed))) * this.thickness;
      const pen = this.canvas.getContext("2d");
      pen.clearRect(0, 0, this.canvas.width, this.canvas.height);
      for (const { streets, colour, opacity = 1, scale = 1, extra = 0, dotted } of this.strokes) {
        WIDTHS.forEach((factor, level) => {
          const width = (base * factor * scale + extra) * this.ratio;
          const round = width > 2;
          Object.assign(pen, { strokeStyle: colour, globalAlpha: opacity, lineWidth: width });
          Object.assign(pen, { lineCap: round ? "round" : "butt", lineJoin: round ? "round" : "bevel" });
          pen.setLineDash(dotted && width > 1.2 ? [width, 2.2 * width] : []);
          this._stroke(
            pen,
            streets.filter((street) => (busy[street] ?? 0) === level),
            view,
          );
        });
      }
    },

    _stroke(pen, streets, { scale, left, top, right, bottom }) {
      const { starts, points, boxes } = this.geometry;
      const pixel = 1.5 / scale;
      let drawn = 0;
      pen.beginPath();
      for (const street of streets) {
        const b = 4 * street;
        if (boxes[b] > right || boxes[b + 1] > bottom || boxes[b + 2] < left || boxes[b + 3] < top) continue;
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
