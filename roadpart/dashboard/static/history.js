// A page is first opened with no settings in its address, and then given them. Back must not stop there.
if (!window.roadpartHistory) {
  window.roadpartHistory = true;
  const push = history.pushState.bind(history);
  history.pushState = (state, title, url) => {
    const [now, next] = [new URL(location.href), new URL(url, location.href)];
    const isBare = !["method", "alpha", "k"].every((name) => now.searchParams.has(name));
    if (next.pathname === now.pathname && (isBare || next.search === now.search)) {
      history.replaceState(state, title, url);
    } else push(state, title, url);
  };
}
