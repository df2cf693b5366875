// The guests' page. It follows the host's map; the slider and the picks stay on this phone.
(() => {
  const { element, chip, ask } = roadpart;
  const [FOLLOW_MS, TYPING_MS, DOWNLOAD_MS] = [2000, 250, 60000];
  const words = JSON.parse(document.body.dataset.words);
  const one = (selector) => document.querySelector(selector);
  const search = one("#find input");
  let [now, player, shownStreet] = [null, null, null];

  const get = async (path, patience) => {
    const reply = await ask(path, {}, patience);
    if (!reply.ok) throw new Error(reply.statusText);
    return reply.json();
  };

  const offline = () => {
    one("#status").textContent = words.offline;
  };

  const choices = (streets) =>
    streets.map(([name, street]) =>
      element("button", { type: "button", onclick: () => visit(street) }, name),
    );

  const visit = (street) => {
    search.value = "";
    player.streetMap.choose(street);
    player.streetMap.goTo(street);
    one("#find .choices").replaceChildren();
    one("#street").hidden = false;
    one("#street-name").focus({ preventScroll: true });
    one("#stage").scrollIntoView({ block: "start" });
  };

  const showStreet = async (street) => {
    shownStreet = street;
    const { names, name } = player.streetMap.geometry;
    one("#street-name").textContent = names[name[street]] || words.unnamed;
    one("#street .week").replaceChildren();
    one("#street .alike").hidden = true;
    one("#note output").textContent = "";
    const card = await get(`${now.town}/streets/${street}`).catch(offline);
    if (shownStreet !== street) return;
    if (!card) {
      shownStreet = null;
      return;
    }
    one("#street .week").innerHTML = card.week; // figures only: the server puts no name or note in it
    one("#street .alike").hidden = !card.alike.length;
    one("#street .alike .choices").replaceChildren(...choices(card.alike));
  };

  const painted = () => {
    const { frame, picked } = player.streetMap;
    const group = frame.nameable && frame.clusters.find(({ number }) => number === picked.cluster);
    for (const line of document.querySelectorAll(".group")) {
      line.replaceChildren(...(group ? [chip(group), group.name] : []));
    }
    one("#groups").hidden = !frame.nameable;
    one("#name").hidden = !group;
    one("#back").hidden = frame.id === now.map;
    one("#street").hidden = picked.street === null;
    one("#hint").hidden = picked.street !== null;
    one("#street").style.setProperty("--group", group ? group.colour : "var(--ink)");
    if (picked.street !== null && picked.street !== shownStreet) showStreet(picked.street);
  };

  const hostsStep = (frames) =>
    Math.max(
      0,
      frames.findIndex(({ id }) => id === now.map),
    );

  let picks = 0;
  const onPick = ({ street, cluster }) => {
    picks += 1;
    one("#name output").textContent = "";
    if (street === null && cluster) one("#name").scrollIntoView({ block: "nearest" });
  };

  const follow = async () => {
    const next = await get("now");
    if (!next) return;
    const before = now;
    const [lines, board] = await Promise.all([
      next.town !== before?.town && get(`${next.town}/lines`, DOWNLOAD_MS),
      (next.frames !== before?.frames || next.town !== before?.town) &&
        get(`${next.town}/frames`, DOWNLOAD_MS),
    ]);
    now = next;
    one("#status").textContent = "";
    one("#town").hidden = false;
    document.body.classList.toggle("taking", now.taking);
    const frames = board ? board.frames : player.frames;
    if (board) {
      one("h1").textContent = board.town;
      one("#about").textContent = board.about;
      one("#player").classList.toggle("still", frames.length === 1);
    }
    if (lines) {
      shownStreet = null;
      one("#find .choices").replaceChildren();
      const options = { words, flow: false, thickness: 1.2, onPick };
      player = new roadpart.Player(one("#player"), roadpart.readGeometry(lines), frames, options);
      one("#legend").replaceChildren(one("#player .rp-legend"));
      player.streetMap.box.addEventListener("streets-painted", painted);
    }
    if (!board && now.map === before.map) return;
    // A new name for a group is no reason to take the slider out of a visitor's hand.
    const own = now.map === before?.map ? frames.findIndex(({ id }) => id === player.streetMap.frame.id) : -1;
    const last = Math.max(1, frames.length - 1);
    player.slider.step = 1 / last;
    player.load(frames, (own < 0 ? hostsStep(frames) : own) / last);
  };

  const keepFollowing = async () => {
    if (!document.hidden) await follow().catch(offline);
    setTimeout(keepFollowing, now ? FOLLOW_MS : FOLLOW_MS / 4);
  };

  const find = async () => {
    const query = search.value.trim();
    const answer = await get(`${now.town}/find?q=${encodeURIComponent(query)}`).catch(offline);
    if (!answer || query !== search.value.trim()) return [];
    const { found, counted } = answer;
    const told = [query && !found.length && words.nothing, counted.length && words.counted].filter(Boolean);
    one("#find .choices").replaceChildren(
      ...told.map((text) => element("p", {}, text)),
      ...choices([...found, ...counted]),
    );
    return found;
  };

  let typing;
  search.addEventListener("click", find);
  search.addEventListener("input", () => {
    clearTimeout(typing);
    typing = setTimeout(find, TYPING_MS);
  });
  one("#find").addEventListener("submit", async (event) => {
    event.preventDefault();
    clearTimeout(typing);
    const [best] = await find();
    if (best) visit(best[1]);
  });
  one("#back").addEventListener("click", () => player.moveTo(hostsStep(player.frames)));
  for (const [kind, subject] of [
    ["note", "street"],
    ["name", "cluster"],
  ]) {
    roadpart.remarkForm(one(`#${kind}`), words, () => {
      const { frame, picked } = player.streetMap;
      return { town: now.town, map: frame.id, about: picked[subject], picks };
    });
  }
  keepFollowing();
})();
