// Put the alpha slider or a grid of maps on a Streamlit page, or check that a folium map can load.
// Streamlit's own files were found from the address that the page was opened at, so ours are too.
const absolute = (url) => new URL(url, performance.getEntriesByType("navigation")[0].name).href;

const load = (tag, attributes) =>
  new Promise((onload, onerror) => {
    document.head.append(Object.assign(document.createElement(tag), attributes, { onload, onerror }));
  });

const ready = async ({ script, style, geometry }) => {
  window.roadpartLoading ??= Promise.all([
    load("script", { src: absolute(script) }),
    load("link", { rel: "stylesheet", href: absolute(style) }),
  ]);
  await window.roadpartLoading;
  if (roadpart.fetched?.url !== geometry) {
    const lines = fetch(absolute(geometry))
      .then((reply) => reply.json())
      .then(roadpart.readGeometry);
    roadpart.fetched = { url: geometry, lines };
  }
  return roadpart.fetched.lines;
};

// A folium map loads the same in its own frame, where it could not say that it had failed.
const check = async (urls) => {
  const reach = async (url) => {
    const reply = await fetch(absolute(url), { method: "HEAD" });
    if (!reply.ok || reply.headers.get("content-type").includes("html")) throw new Error(url);
  };
  window.roadpartChecked ??= {};
  window.roadpartChecked[urls.geometry] ??= Promise.all(Object.values(urls).map(reach));
  await window.roadpartChecked[urls.geometry];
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
  const { data, parentElement } = component;
  const fail = () => {
    const notice = Object.assign(document.createElement("p"), { className: "rp-failed", role: "alert" });
    notice.textContent = data.failed;
    parentElement.querySelector(".rp-failed")?.remove();
    parentElement.append(notice);
  };
  if (data.kind === "check") check(data.urls).catch(fail);
  else ready(data.urls).then(() => update(component), fail);
}
