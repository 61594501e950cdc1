// Dash builds and removes elements as pages change. This gives each player its script when it appears.
(() => {
  const home = document.currentScript.src;
  const mounted = new WeakSet();

  new MutationObserver(() => {
    for (const element of document.querySelectorAll("[data-player]")) {
      if (mounted.has(element)) continue;
      mounted.add(element);
      import(new URL("player/player.js", home)).then(({ mount }) => mount(element));
    }
  }).observe(document.documentElement, { childList: true, subtree: true });
})();
