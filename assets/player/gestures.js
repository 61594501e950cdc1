// The mouse, touch and keyboard on the player's picture.

export function connectGestures(player) {
  const { canvas, camera } = player.scene;
  const { frames } = player;
  const pan = (right, below) => {
    player.view.value = "fixed";
    camera.panBy(right, below);
    player.stale = true;
  };

  let drag = null;
  canvas.addEventListener("pointerdown", ({ pointerId, clientX, clientY }) => {
    canvas.setPointerCapture(pointerId);
    drag = { x: clientX, y: clientY, hasMoved: false };
  });
  canvas.addEventListener("pointermove", ({ clientX, clientY, offsetX, offsetY }) => {
    const under = player.scene.individualAt(offsetX, offsetY);
    canvas.title = frames.ids[under] ?? "";
    canvas.style.cursor = under === undefined ? "" : "pointer";
    if (!drag || (!drag.hasMoved && Math.hypot(clientX - drag.x, clientY - drag.y) < 4)) return;
    pan(clientX - drag.x, clientY - drag.y);
    drag = { x: clientX, y: clientY, hasMoved: true };
  });
  canvas.addEventListener("pointerup", ({ offsetX, offsetY }) => {
    const individual = player.scene.individualAt(offsetX, offsetY);
    if (drag && !drag.hasMoved && individual !== undefined) player.announce("pick", { individual });
    drag = null;
  });
  canvas.addEventListener("pointercancel", () => (drag = null));

  // Until the picture has been clicked, the wheel goes on scrolling the page.
  canvas.addEventListener("wheel", (event) => {
    if (document.activeElement !== canvas && !event.ctrlKey && !document.fullscreenElement) return;
    event.preventDefault();
    player.zoom(Math.exp(-Math.sign(event.deltaY) * Math.min(Math.abs(event.deltaY) / 300, 0.3)), [event.offsetX - canvas.clientWidth / 2, event.offsetY - canvas.clientHeight / 2]);
  }, { passive: false });

  const move = (steps) => (player.setPlaying(false), player.seek(Math.floor(player.time) + steps));
  const faster = (by) => (player.speed.selectedIndex = Math.min(Math.max(player.speed.selectedIndex + by, 0), player.speed.length - 1));
  const keys = {
    " ": () => player.setPlaying(!player.playing),
    arrowleft: ({ shiftKey }) => move(shiftKey ? -100 : -1),
    arrowright: ({ shiftKey }) => move(shiftKey ? 100 : 1),
    arrowup: () => faster(1),
    arrowdown: () => faster(-1),
    home: () => player.seek(0),
    end: () => player.seek(frames.steps),
    "[": () => player.seek(frames.session(Math.max(0, player.time - 1)).step),
    "]": () => player.seek(frames.sessions.find(({ step }) => step > player.time)?.step ?? player.time),
    "+": () => player.zoom(1.4),
    "=": () => player.zoom(1.4),
    "-": () => player.zoom(1 / 1.4),
    0: () => player.setView("follow"),
    w: () => pan(0, 40),
    a: () => pan(40, 0),
    s: () => pan(0, -40),
    d: () => pan(-40, 0),
    f: () => player.toggleFullScreen(),
  };
  canvas.addEventListener("keydown", (event) => {
    const act = keys[event.key.toLowerCase()];
    if (!act || event.metaKey || event.ctrlKey !== event.altKey) return;
    event.preventDefault();
    act(event);
  });
}
