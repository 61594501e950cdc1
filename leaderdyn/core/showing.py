"""Objects that show themselves in a notebook."""

from importlib import import_module


class Shown:
    def _repr_html_(self) -> str:
        # Drawing is layers above the data, and is loaded only if a notebook asks for it.
        return str(import_module("leaderdyn.notebook.display").html_of(self))
