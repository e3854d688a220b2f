"""Showing a widget so that a saved notebook, and one whose kernel has gone, do not pretend to be alive."""

from __future__ import annotations

from typing import Any

import ipywidgets
from IPython.core.getipython import get_ipython

from fsrlib.workbook.figures import publish

REVIVE = "choose <em>Run ▸ Run All Cells</em>"
_OUTPUT, _DEAD = ".jp-OutputArea-child", ".fsr-live.jupyter-widgets-disconnected"
# The still is the output after the widget. It hides while the widget is there, and otherwise hides the
# widget's error. A notebook that is not trusted loses these rules, and shows the widget's own PNG.
_STYLE = f"""<style>
{_OUTPUT}:has(.fsr-live) + {_OUTPUT}:has(.fsr-still), .cell_container:has(.fsr-live) .fsr-still,
{_OUTPUT}:not(:has(.fsr-live, img)):has(+ {_OUTPUT} .fsr-still) {{ display: none }}
{_OUTPUT}:not(:has(img)) + {_OUTPUT} .fsr-still img {{ display: block !important }}
.fsr-live .fsr-asleep {{ display: none }}
{_DEAD} .fsr-asleep {{ display: block }}
{_DEAD} .fsr-controls {{ opacity: 0.35; filter: grayscale(1); pointer-events: none }}
{_DEAD}::before, {_DEAD} .jupyter-widgets-disconnected::before {{ display: none }}
.fsr-live {{ position: relative }}
.fsr-busy::after {{ content: "Computing…"; position: absolute; left: 40%; top: 45%; padding: 0.4em 1em;
  opacity: 0;
  color: var(--jp-ui-font-color0); background: var(--jp-layout-color2);
  animation: fsr-wait 0s 0.7s forwards }}
.fsr-compiling::after {{ content: "Compiling a solver: up to half a minute, once."; left: 25% }}
@keyframes fsr-wait {{ to {{ opacity: 1 }} }}
.fsr-live .widget-html-content, .fsr-live .widget-htmlmath-content {{ line-height: 1.45; min-width: 0 }}
.fsr-choices .widget-checkbox, .fsr-choices label {{ line-height: 20px; height: 20px }}
.fsr-live a {{ color: var(--jp-content-link-color); text-decoration: underline }}
.fsr-live table {{ border-collapse: collapse; margin: 0.3em 0 }}
.fsr-live :is(td, th) {{ padding: 0.1em 0.6em; border-bottom: 1px solid var(--jp-border-color2) }}
.fsr-live th {{ white-space: nowrap }}
.fsr-live td {{ text-align: right }} .fsr-live tbody th {{ text-align: left; font-weight: normal }}
.fsr-caution, .fsr-error {{ padding-left: 0.6em; border-left: 4px solid var(--jp-warn-color1, #8a5a00) }}
.fsr-error {{ border-color: var(--jp-error-color1, #b3261e) }}
</style>"""


def asleep() -> Any:
    """The line that a widget shows once its kernel has gone."""
    words = f'<p class="fsr-caution">The kernel has stopped. To wake these controls, {REVIVE}.</p>'
    return ipywidgets.HTML(words, layout={"order": "-3"}).add_class("fsr-asleep")


def publish_live(box: Any, data: dict[str, Any], metadata: dict[str, Any], still: str) -> None:
    """Show `box`, with `data` where there are no widgets, and the HTML `still` for a reopened notebook."""
    publish({**box.add_class("fsr-live")._repr_mimebundle_(), **data}, metadata=metadata)
    shell: Any = get_ipython()
    if hasattr(shell, "kernel"):
        # JupyterLab marks its widgets when the kernel restarts, but not when it is shut down.
        shell.observe(lambda _: box.add_class("jupyter-widgets-disconnected"), "exit_now")
        page = f'{_STYLE}<div class="fsr-still">{still}</div>'
        publish({"text/html": page}, metadata={"fsrlib": {"repeats_caption": True}})
