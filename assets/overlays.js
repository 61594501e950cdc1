// What lies over the page: the side panel opens away from what was clicked, and a menu closes when it is left.
(() => {
  const PANEL_WIDTH = 460;
  const closeMenus = (inside) => {
    for (const menu of document.querySelectorAll("details.more[open]")) menu.open = menu.contains(inside);
  };

  document.addEventListener(
    "pointerdown",
    ({ target, clientX, clientY }) => {
      closeMenus(target);
      if (document.querySelector(".inspector:not(:empty)")) return;
      const { dataset } = document.documentElement;
      dataset.panelSide = clientX > innerWidth - PANEL_WIDTH - 30 ? "left" : "right";
      dataset.panelEnd = clientY > innerHeight / 2 ? "top" : "bottom";
    },
    { capture: true },
  );
  document.addEventListener("keydown", ({ key }) => key === "Escape" && closeMenus(null));
})();
