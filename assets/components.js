// The small components that layouts/components.py declares.
(() => {
  const { createElement: h, useEffect, useState } = window.React;
  const WAIT_MS = 100;
  const MOST_WAITS = 150;

  const controlOf = (field) => document.querySelector(`[data-field="${field}"] :is(.dash-dropdown, input:not(.dash-dropdown-focus-target))`);

  // It waits, since the field's page may be on its way.
  function focusField(field, waits = 0) {
    const control = controlOf(field);
    if (!control) {
      if (waits < MOST_WAITS) setTimeout(focusField, WAIT_MS, field, waits + 1);
      return;
    }
    for (let fold = control.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
    control.scrollIntoView({ block: "center" });
    control.focus({ preventScroll: true });
  }

  function FieldButton({ field, label, page }) {
    const [isHere, setIsHere] = useState(false);
    useEffect(() => setIsHere(!!document.querySelector(`[data-field="${field}"]`)), [field]);
    const onClick = () => {
      if (!isHere) window.leaderdyn.go(page);
      focusField(field);
    };
    return isHere || page ? h("button", { className: "button to-field", onClick }, label) : null;
  }

  function Checkbox({ label, value, setProps }) {
    const onChange = ({ target }) => setProps({ value: target.checked });
    return h("input", { type: "checkbox", className: "checkbox", "aria-label": label, checked: value, onChange });
  }

  // The page comes after the browser has looked for the heading in its address.
  function ManualPage({ markup }) {
    useEffect(() => {
      document.getElementById(location.hash.slice(1))?.scrollIntoView();
    }, [markup]);
    return h("div", { dangerouslySetInnerHTML: { __html: markup } });
  }

  window.leaderdyn_components = { ...window.leaderdyn_components, FieldButton, Checkbox, ManualPage };
})();
