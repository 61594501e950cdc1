// Says when the server cannot be reached. A request that was lost waits for it to come back, and is then sent again.
(() => {
  const IDLE_MS = 5000;
  const RETRY_MS = 1000;
  const PATIENCE_MS = 10000;
  // What a proxy answers when nothing is behind it.
  const GATEWAY_FAULTS = [502, 503, 504];

  const send = window.fetch;
  const health = new URL("../healthz", document.currentScript.src);
  const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
  const banner = Object.assign(document.createElement("div"), {
    className: "connection",
    role: "alert",
    textContent:
      "leaderdyn cannot be reached. Check that it is running, and your network. " +
      "Your stored work is safe, and this page goes on when it is back.",
  });

  // It sends no cookie, so that a page that is merely open does not keep its session alive.
  const isReachable = () =>
    send(health, { cache: "no-store", credentials: "omit", redirect: "manual", signal: AbortSignal.timeout(PATIENCE_MS) }).then(
      (response) => !GATEWAY_FAULTS.includes(response.status),
      () => false,
    );

  async function waitForServer() {
    let misses = 0;
    while (!(await isReachable())) {
      // One miss may be only a laptop that wakes, or a page that is left.
      if (++misses === 2) document.body.append(banner);
      await pause(RETRY_MS);
    }
    banner.remove();
    return misses > 0;
  }

  let waiting = null;
  /** Resolves once the server answers, with whether it had been lost. */
  const reached = () => (waiting ??= waitForServer().finally(() => (waiting = null)));

  // Only once again, since the request itself may be what brought the server down.
  window.fetch = async (resource, options) => {
    if (new URL(resource.url ?? resource, location.href).origin !== location.origin) return send(resource, options);
    try {
      const response = await send(resource, options);
      if (!GATEWAY_FAULTS.includes(response.status) || !(await reached())) return response;
    } catch (error) {
      if (options?.signal?.aborted) throw error;
      await reached();
    }
    return send(resource, options);
  };

  setInterval(() => document.hidden || reached(), IDLE_MS);
})();
