// Put the alpha slider, or a grid of maps, on a Streamlit page.
const load = (tag, attributes) =>
  new Promise((onload, onerror) => {
    document.head.append(Object.assign(document.createElement(tag), attributes, { onload, onerror }));
  });

const ready = async ({ script, style, geometry }) => {
  window.roadpartLoading ??= Promise.all([
    load("script", { src: script }),
    load("link", { rel: "stylesheet", href: style }),
  ]);
  await window.roadpartLoading;
  if (roadpart.fetched?.url !== geometry) {
    const lines = fetch(geometry)
      .then((reply) => reply.json())
      .then(roadpart.readGeometry);
    roadpart.fetched = { url: geometry, lines };
  }
  return roadpart.fetched.lines;
};

const update = async ({ data: { kind, urls, frames, options }, parentElement, setTriggerValue }) => {
  const geometry = await ready(urls);
  const identity = `${urls.geometry} ${options.words.language}`;
  let box = parentElement.querySelector(".rp-mount");
  if (box?.dataset.identity !== identity) {
    box?.remove();
    box = parentElement.appendChild(roadpart.element("div.rp-mount", { "data-identity": identity }));
  }
  box.send = setTriggerValue;
  if (kind === "grid") {
    box.grid ??= new roadpart.Grid(box, geometry, options);
    box.grid.show(frames, options.columns);
  } else if (box.player) {
    // A new alpha in the link or the settings moves the slider; otherwise it stays in the hand.
    box.player.load(frames, options.alpha === box.alpha ? undefined : options.alpha);
    box.player.suggest(options.suggested);
  } else {
    const onTake = options.take && ((alpha) => box.send("take", alpha));
    const onPick = options.picks ? (picked) => box.send("pick", picked) : undefined;
    new roadpart.Player(box, geometry, frames, { ...options, onTake, onPick });
  }
  box.alpha = options.alpha;
};

export default function (component) {
  update(component);
}
