"""Run a submission so that a cell which loops, or kills its kernel, costs only itself."""

from typing import Any

from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbformat.v4 import new_output
from nbgrader.preprocessors import Execute

STOPPED = "Stopped"
_MOST_RESTARTS = 4
_MOST_PRINTED, _LONGEST = 100, 5000
_START = """
import os, sys
get_ipython().ask_exit = lambda: None  # exit() would end Python during the next cell
os.environ["OPENBLAS_NUM_THREADS"] = "1"
if sys.platform == "linux":
    import resource
    resource.setrlimit(resource.RLIMIT_DATA, (2**31, 2**31))
"""


class ExecuteOrSkip(Execute):
    """nbgrader's step, except that it starts again without a cell that stopped the kernel."""

    def preprocess(self, nb: Any, resources: Any = None, km: Any = None) -> Any:
        self.interrupt_on_timeout = False  # a loop can catch an interrupt
        self.iopub_timeout = 60  # or a busy machine would stop a cell that has finished
        self.shutdown_kernel, self.store_widget_state = "immediate", False
        self.extra_arguments = [f"--IPKernelApp.code_to_run={_START}", "--IPKernelApp.log_level=50"]
        self._stopped: dict[int, str] = {}
        while True:
            try:
                return super().preprocess(nb, resources)
            except CellTimeoutError:
                self._stopped[self._running] = f"This cell ran for more than {self.timeout} s."
            except DeadKernelError:
                self._stopped[self._running] = "This cell ended Python, or used up its memory."

    def preprocess_cell(self, cell: Any, resources: Any, index: int) -> Any:
        self._running, why = index, self._stopped.get(index)
        if len(self._stopped) > _MOST_RESTARTS and index > max(self._stopped):
            why = "This cell was not run, because too many before it had to be stopped."
        if why and cell.cell_type == "code":
            cell.outputs = [new_output("error", ename=STOPPED, evalue=why, traceback=[why])]
            return cell, resources
        return super().preprocess_cell(cell, resources, index)

    def output(self, outs: list[Any], msg: Any, display_id: Any, cell_index: int) -> Any:
        """Limit what a loop can print. nbgrader would also give 0 for any warning."""
        if msg["msg_type"] == "stream":
            msg["content"] = {"name": "stdout", "text": msg["content"]["text"][:_LONGEST]}
        if len(outs) >= _MOST_PRINTED and msg["msg_type"] in ("stream", "display_data"):
            return None
        return super().output(outs, msg, display_id, cell_index)
