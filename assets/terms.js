// Shows a term's meaning beside it. layouts/glossary.py marks the terms.
(() => {
  const MARGIN = 8;
  const tip = Object.assign(document.createElement("div"), { id: "meaning", className: "meaning", role: "tooltip" });
  let shown = null;

  function position() {
    if (!shown) return;
    const { left, top, bottom } = shown.getBoundingClientRect();
    const furthest = document.documentElement.clientWidth - tip.offsetWidth - MARGIN;
    tip.style.left = `${Math.max(MARGIN, Math.min(left, furthest))}px`;
    tip.style.top = `${bottom + tip.offsetHeight < innerHeight ? bottom : top - tip.offsetHeight}px`;
  }

  function show(term) {
    shown?.removeAttribute("aria-describedby");
    shown = term;
    if (!term) {
      tip.remove();
      return;
    }
    tip.textContent = term.dataset.meaning;
    term.setAttribute("aria-describedby", tip.id);
    document.querySelector("footer").append(tip);
    position();
  }

  for (const name of ["pointerover", "focusin", "click"]) {
    document.addEventListener(name, ({ target }) => {
      const term = target.closest("[data-meaning]");
      const isHeldByFocus = name === "pointerover" && !term && shown === document.activeElement;
      if (term !== shown && target !== tip && !isHeldByFocus) show(term);
    });
  }
  // Before the side panel's own handler, so that one press closes one thing.
  document.addEventListener(
    "keydown",
    (event) => {
      if (event.key !== "Escape" || !shown) return;
      event.preventDefault();
      show(null);
    },
    true,
  );
  addEventListener("scroll", position, true);
  addEventListener("popstate", () => show(null));
})();
