// Ties the player to each figure over time on its page: a line shows the moment, and a click moves it.

/** Plotly's x axis of a figure that says, in its `meta`, where the steps lie. */
function timeAxis(plot) {
  const meta = plot?.layout?.meta;
  return meta?.perStep && plot._fullLayout ? { ...meta, axis: plot._fullLayout.xaxis, area: plot._fullLayout._size } : null;
}

/** A figure that is zoomed in turns the page when the playing moment runs off it. */
export function showMoment(isMine, time, isPlaying) {
  for (const plot of document.querySelectorAll(".js-plotly-plot")) {
    const found = timeAxis(plot);
    if (!found || !isMine(plot)) continue;
    const { origin, perStep, axis, area } = found;
    const line = plot.querySelector(".moment") ?? plot.appendChild(Object.assign(document.createElement("div"), { className: "moment" }));
    const x = axis.l2p(origin + time * perStep);
    if (isPlaying && x > area.w && !line.hidden) plot.dispatchEvent(new CustomEvent("timeline:turn", { detail: time, bubbles: true }));
    line.hidden = x < 0 || x > area.w;
    Object.assign(line.style, { left: `${area.l + x}px`, top: `${area.t}px`, height: `${area.h}px` });
  }
}

/** Plotly covers the page while the button is down, so a click is a press and a release in one place. */
export function onTimeClick(isMine, seek, signal) {
  let press = null;
  const pressed = (event) => {
    const plot = event.target.closest?.(".nsewdrag")?.closest(".js-plotly-plot");
    press = timeAxis(plot) && isMine(plot) && { plot, x: event.clientX };
  };
  const released = (event) => {
    if (press && Math.abs(event.clientX - press.x) < 4) {
      const { origin, perStep, axis, area } = timeAxis(press.plot);
      seek((axis.p2l(press.x - press.plot.getBoundingClientRect().left - area.l) - origin) / perStep);
    }
    press = null;
  };
  document.addEventListener("pointerdown", pressed, { signal, capture: true });
  document.addEventListener("pointerup", released, { signal, capture: true });
}
