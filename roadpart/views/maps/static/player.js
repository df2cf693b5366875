// The alpha slider. Every step is already here, so dragging asks nothing of a server.
(() => {
  const { element, fill } = roadpart;
  const STEP_MS = 420;

  // Options: words, tiles, alpha (where to start), suggested (an alpha to mark), flow (false hides
  // the diagram), onPick({street, cluster}), onTake(alpha) (adds the button that calls it).
  roadpart.Player = class {
    constructor(box, geometry, frames, options) {
      const { words, alpha = 0.5, flow = true, onPick, onTake } = options;
      Object.assign(this, { box, words, heading: 1 });
      const [mapBox, side] = [element("div"), element("div")];
      const action = (name, onclick) =>
        element(`button.rp-action.rp-${name}`, { type: "button", onclick }, words[name]);
      this.slider = element("input", {
        type: "range",
        min: 0,
        max: 1,
        "aria-label": words.slider,
        oninput: () => this.moveTo(Math.round(this.slider.value * (this.frames.length - 1))),
        onpointerdown: () => this.play(false),
        onkeydown: () => this.play(false),
      });
      this.button = action("play", () => this.play(!this.timer));
      this.reading = element("output.rp-reading");
      this.caption = element("small.rp-caption");
      this.star = element("span.rp-suggested", { hidden: "" }, words.suggested);
      this.flowBox = element("div");
      this.flowBox.hidden = this.caption.hidden = !flow;
      const ends = element(
        "div.rp-ends",
        {},
        element("b", {}, words.traffic),
        this.caption,
        element("b", {}, words.network),
      );
      const fullScreen = () =>
        document.fullscreenElement ? document.exitFullscreen() : box.requestFullscreen();
      box.classList.add("rp-player");
      box.replaceChildren(
        element("div.rp-panel", {}, mapBox, side),
        element(
          "div.rp-deck",
          {},
          element("div.rp-buttons", {}, this.reading, this.button),
          element("div.rp-track", {}, this.flowBox, element("div.rp-rail", {}, this.slider, this.star), ends),
          element(
            "div.rp-buttons",
            {},
            document.fullscreenEnabled && action("fullScreen", fullScreen),
            onTake && action("take", () => onTake(this.alpha)),
          ),
        ),
      );
      const picked = (choice) => {
        this.follow();
        onPick?.(choice);
      };
      this.streetMap = new roadpart.StreetMap(mapBox, geometry, { ...options, onPick: picked });
      roadpart.legend(side, this.streetMap);
      box.player = this;
      this.load(frames, alpha);
      this.suggest(options.suggested);
    }

    get alpha() {
      return this.frames[this.step].alpha;
    }

    // Swap the frames and keep the view.
    load(frames, alpha = this.alpha) {
      this.frames = frames;
      this.slider.step = 1 / (frames.length - 1);
      this.flow = roadpart.flow(frames, this.words.flow, (step) => this.moveTo(step));
      this.flowBox.replaceChildren(this.flow.node);
      this.step = Math.round(alpha * (frames.length - 1));
      this.draw();
      this.follow();
    }

    suggest(alpha) {
      this.star.hidden = typeof alpha !== "number";
      this.star.style.setProperty("--at", alpha);
    }

    // Pointers outrun the screen, so draw only the last step asked for in each frame.
    moveTo(step) {
      if (step === this.step) return;
      this.step = step;
      this.queued ??= requestAnimationFrame(() => this.draw());
    }

    draw() {
      this.queued = null;
      this.slider.value = this.alpha;
      this.reading.textContent = fill(this.words, "alpha", this.alpha, 2);
      this.flow.moveTo(this.step);
      this.streetMap.show(this.frames[this.step]);
    }

    follow() {
      const {
        picked: { street },
        geometry: { names, name },
      } = this.streetMap;
      this.flow.follow(street);
      this.caption.textContent =
        street === null
          ? this.words.flow
          : this.words.trace.replace("{street}", () => names[name[street]] || this.words.unnamed);
    }

    play(on) {
      clearInterval(this.timer);
      this.button.textContent = this.words[on ? "pause" : "play"];
      const advance = () => {
        if (!this.box.isConnected) return this.play(false);
        if (!this.frames[this.step + this.heading]) this.heading *= -1;
        this.moveTo(this.step + this.heading);
      };
      this.timer = on ? setInterval(advance, STEP_MS) : null;
      if (on) advance();
    }
  };
})();
