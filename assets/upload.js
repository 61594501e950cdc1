// Sends files to the server in chunks, so that their size is limited by the disk and not by the browser.
(() => {
  const CHUNK_BYTES = 8 * 1024 * 1024;
  const zone = () => document.querySelector("[data-upload]");

  async function send(url, options) {
    const response = await fetch(url, options).catch(() => {
      throw new Error("The upload was cut off. Check that leaderdyn is still running, and try again.");
    });
    const answer = await response.json().catch(() => ({}));
    if (!response.ok) throw new Error(answer?.error ?? `The upload failed (status ${response.status}). Try again.`);
    return answer;
  }

  function show(element, tag, properties) {
    element.querySelector(".upload-state")?.remove();
    const state = Object.assign(document.createElement(tag), properties);
    state.classList.add("upload-state");
    element.append(state);
    return state;
  }

  async function upload(element, files) {
    if (!files.length || element.classList.contains("busy")) return;
    element.classList.add("busy");
    const total = files.reduce((sum, file) => sum + file.size, 0);
    const bar = show(element, "progress", { max: total || 1, value: 0, title: "Uploading" });
    try {
      const { token } = await send(element.dataset.upload, {
        method: "POST",
        headers: { "Content-Type": "application/json" },
        body: JSON.stringify(files.map(({ name, size }) => ({ name, size }))),
      });
      const url = `${element.dataset.upload}/${token}`;
      for (const [index, file] of files.entries()) {
        for (let offset = 0; offset < file.size; offset += CHUNK_BYTES) {
          const body = file.slice(offset, offset + CHUNK_BYTES);
          await send(`${url}/${index}/${offset}`, { method: "PUT", body });
          bar.value += body.size;
        }
      }
      const { address } = await send(url, { method: "POST" });
      bar.remove();
      window.dash_clientside.set_props("go", { href: address });
    } catch (error) {
      show(element, "div", { className: "notice error", role: "alert", textContent: error.message });
    } finally {
      element.classList.remove("busy");
    }
  }

  // Dash has no plain file input, so the drop zone is given one when it appears.
  new MutationObserver(() => {
    const element = zone();
    if (!element || element.querySelector("input")) return;
    const chooser = Object.assign(document.createElement("input"), { type: "file", multiple: true, hidden: true });
    chooser.addEventListener("change", () => upload(element, [...chooser.files]).then(() => (chooser.value = "")));
    element.querySelector("button").addEventListener("click", () => chooser.click());
    element.append(chooser);
  }).observe(document.documentElement, { childList: true, subtree: true });

  // The whole page takes a drop: a near miss would otherwise make the browser open the file.
  document.addEventListener("dragover", (event) => {
    event.preventDefault();
    zone()?.classList.add("hover");
  });
  document.addEventListener("dragleave", () => zone()?.classList.remove("hover"));
  document.addEventListener("drop", (event) => {
    event.preventDefault();
    zone()?.classList.remove("hover");
    if (zone()) upload(zone(), [...event.dataTransfer.files]);
  });
})();
