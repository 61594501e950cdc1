// Light or dark: as the system has it, until the user chooses. The server reads the cookie to colour its figures.
(() => {
  const system = matchMedia("(prefers-color-scheme: dark)");
  const root = document.documentElement;

  function apply() {
    const theme = localStorage.getItem("leaderdyn-theme") ?? (system.matches ? "dark" : "light");
    const before = root.dataset.theme;
    root.dataset.theme = theme;
    document.cookie = `leaderdyn-theme=${theme}; path=/; SameSite=Lax`;
    if (before && before !== theme) window.dash_clientside?.set_props("redraw", { data: Date.now() });
  }

  apply();
  system.addEventListener("change", apply);
  addEventListener("storage", apply);
  document.addEventListener("click", ({ target }) => {
    if (!target.closest(".theme-switch")) return;
    localStorage.setItem("leaderdyn-theme", root.dataset.theme === "dark" ? "light" : "dark");
    apply();
  });
})();
