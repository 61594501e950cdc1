// Mends what Dash's own controls get wrong for screen readers and the keyboard.
new MutationObserver(() => {
  // A dropdown takes focus through a hidden input, and its button does not carry its label.
  for (const input of document.querySelectorAll(".dash-dropdown-focus-target:not([tabindex='-1'])")) {
    const button = input.nextElementSibling;
    input.tabIndex = -1;
    button.tabIndex = 0;
    button.setAttribute("aria-description", input.closest("label")?.firstElementChild.textContent ?? "");
  }
  // Radio buttons are wrapped in options, which may hold no control.
  for (const input of document.querySelectorAll("main [role=option] input[type=radio]:not(.dash-dropdown-content *)")) {
    input.closest("[role=listbox]")?.setAttribute("role", "radiogroup");
    for (const name of ["aria-selected", "role"]) input.closest("label").removeAttribute(name);
  }
  for (const input of document.querySelectorAll("main input[type=file]:not([aria-label], label *)")) {
    input.setAttribute("aria-label", "Choose a file");
  }
}).observe(document.documentElement, { childList: true, subtree: true });
