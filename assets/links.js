// What joins the views: a click picks something, the address holds the pick, and every figure highlights it.
// leaderdyn/figures/picks.py says what the figures carry for this.
(() => {
  const BAND = { type: "rect", name: "picked", fillcolor: "rgba(230,159,0,0.2)", line: { width: 0 } };
  const linked = new WeakSet();
  const shown = new WeakMap();
  let highlighted = [];
  let announced = "";
  let refocus = null;

  const store = (id, data) => document.querySelector(".inspector") && dash_clientside.set_props(id, { data });

  // Unlike a Dash link, this keeps the page's scroll and the player's time.
  function go(address) {
    const url = new URL(address, location.href);
    url.hash = location.hash;
    if (url.href === location.href) return;
    if (url.pathname !== location.pathname) refocus = document.activeElement.closest("[data-field]")?.dataset.field;
    history.pushState(null, "", url);
    dispatchEvent(new PopStateEvent("popstate"));
  }

  function choose(pick) {
    if (!document.querySelector(".inspector")) return;
    const url = new URL(location.href);
    if (pick) url.searchParams.set("pick", pick);
    else url.searchParams.delete("pick");
    go(url);
  }

  function pickOfPoint(point, meta) {
    if (typeof point.customdata === "string" && /^[a-z]+(-\d+)+$/.test(point.customdata)) return point.customdata;
    if (point.data.type !== "heatmap" || !meta?.cells) return null;
    return `${meta.cells}-${meta.rows[point.y]}-${meta.columns[point.x]}`;
  }

  function pickOfLabel(plot, event) {
    const meta = plot.layout.meta ?? {};
    for (const label of plot.querySelectorAll(".xtick text, .ytick text")) {
      const box = label.getBoundingClientRect();
      const near = (at, low, high) => at >= low - 3 && at <= high + 3;
      if (!near(event.clientX, box.left, box.right) || !near(event.clientY, box.top, box.bottom)) continue;
      const number = (label.closest(".ytick") ? meta.rows : meta.columns)?.[label.parentNode.__data__.x];
      if (number !== undefined) return `${meta.states ? "state" : "individual"}-${number}`;
    }
    return null;
  }

  function concerns(pick, meta) {
    const [kind, ...numbers] = String(pick).split("-");
    const who = kind === "state" || kind === "change" ? numbers.flatMap((at) => meta.states[at]) : numbers.map(Number);
    return who.some((one) => highlighted.includes(one));
  }

  function highlight(plot) {
    if (plot.closest(".inspector") || (shown.get(plot) ?? "") === String(highlighted)) return;
    shown.set(plot, String(highlighted));
    const meta = plot.layout.meta ?? {};
    const lit = (numbers) =>
      (numbers ?? []).flatMap((number, at) => (concerns(`${meta.states ? "state" : "one"}-${number}`, meta) ? [at] : []));
    const bands = [
      ...lit(meta.rows).map((at) => ({ ...BAND, xref: "paper", x0: 0, x1: 1, y0: at - 0.5, y1: at + 0.5 })),
      ...lit(meta.columns).map((at) => ({ ...BAND, yref: "paper", y0: 0, y1: 1, x0: at - 0.5, x1: at + 0.5 })),
    ];
    // A wash would change the colours that carry a heatmap's values.
    if (meta.cells) bands.forEach((band) => Object.assign(band, { fillcolor: "rgba(0,0,0,0)", line: { width: 2, color: "#e69f00" } }));
    const others = (plot.layout.shapes ?? []).filter((shape) => shape.name !== BAND.name);
    if (bands.length || others.length < (plot.layout.shapes ?? []).length) Plotly.relayout(plot, { shapes: [...others, ...bands] });
    if (meta.rows?.length) return;

    const traces = plot.data.flatMap((trace, at) => (typeof trace.customdata?.[0] === "string" ? [at] : []));
    const points = traces.map((at) => plot.data[at].customdata.flatMap((pick, i) => (concerns(pick, meta) ? [i] : [])));
    if (!traces.length) return;
    plot.opacities ??= traces.map((at) => plot.data[at].opacity ?? 1);
    const any = points.some((some) => some.length);
    const isLine = (i) => plot.data[traces[i]].mode?.startsWith("lines");
    Plotly.restyle(plot, {
      selectedpoints: points.map((some, i) => (any && !isLine(i) ? some : null)),
      opacity: points.map((some, i) => plot.opacities[i] * (any && isLine(i) && !some.length ? 0.25 : 1)),
    }, traces);
  }

  function link(plot) {
    linked.add(plot);
    plot.on("plotly_click", ({ points }) => {
      const pick = pickOfPoint(points[0], plot.layout.meta);
      if (pick) choose(pick);
    });
    plot.on("plotly_hover", ({ points }) => plot.classList.toggle("pointing", !!pickOfPoint(points[0], plot.layout.meta)));
    plot.on("plotly_unhover", () => plot.classList.remove("pointing"));
    plot.addEventListener("mousemove", (event) => {
      if (!event.target.matches(".nsewdrag")) plot.classList.toggle("pointing", !!pickOfLabel(plot, event));
    });
    plot.addEventListener("click", (event) => {
      const pick = pickOfLabel(plot, event);
      if (pick) choose(pick);
    });
  }

  function refresh() {
    const inspector = document.querySelector(".inspector");
    const who = inspector?.querySelector("[data-who]")?.dataset.who;
    highlighted = who ? who.split(",").map(Number) : [];
    const players = document.querySelectorAll("main .player canvas").length;
    if (`${highlighted} ${players}` !== announced) {
      announced = `${highlighted} ${players}`;
      document.dispatchEvent(new CustomEvent("leaderdyn:highlight", { detail: { individuals: highlighted } }));
    }
    for (const plot of inspector ? document.querySelectorAll(".js-plotly-plot") : []) {
      if (!plot.on || !plot.layout || !plot.querySelector(".cartesianlayer .subplot")) continue;
      if (!linked.has(plot)) link(plot);
      highlight(plot);
    }
    if (refocus && document.activeElement === document.body) {
      const control = document.querySelector(`[data-field=${refocus}] :is([role=slider], input, button)`);
      control?.focus({ preventScroll: true });
      if (control) refocus = null;
    }
  }

  let planned = 0;
  new MutationObserver(() => {
    planned ||= setTimeout(() => ((planned = 0), refresh()), 40);
  }).observe(document.documentElement, { childList: true, subtree: true, attributeFilter: ["data-who"] });

  document.addEventListener("click", (event) => {
    const target = event.target.closest("[data-pick]");
    if (!target || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    choose(target.dataset.pick);
  });
  document.addEventListener("keydown", (event) => {
    if (event.key === "Escape" && event.target.closest(".inspector") && !document.fullscreenElement) choose(null);
  });
  document.addEventListener("player:pick", ({ detail }) => choose(`individual-${detail.individual}`));
  document.addEventListener("timeline:range", ({ detail, target }) => target.closest(".inspector") || store("zoomed-range", detail));

  // The warping follows the panel's player, a few times a second at most.
  let step = null;
  let waiting = 0;
  document.addEventListener("player:step", ({ detail, target }) => {
    if (!target.closest(".inspector")?.querySelector("#warping")) return;
    step = Math.floor(detail.step);
    waiting ||= setTimeout(function send() {
      const warping = document.querySelector("#warping");
      waiting = warping?.dataset.dashIsLoading ? setTimeout(send, 100) : 0;
      if (warping && !waiting) store("pair-step", step);
    }, detail.playing ? 700 : 60);
  });

  window.leaderdyn = { ...window.leaderdyn, go };
})();
