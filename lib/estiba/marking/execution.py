"""Run a submission so that a cell which loops, or kills its kernel, costs only itself."""

import re
from typing import Any

from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_output
from nbgrader.preprocessors import Execute

from estiba.marking.assignment import is_test
from estiba.marking.runs import STOPPED

_MOST_RESTARTS = 4
_MOST_PRINTED = 100
_LONGEST = 5000
_START = """
import os, sys
get_ipython().ask_exit = lambda: None  # exit() would end Python during the next cell
os.environ["OPENBLAS_NUM_THREADS"] = "1"
if sys.platform == "linux":
    import resource
    resource.setrlimit(resource.RLIMIT_DATA, (2**31, 2**31))

def _before_a_test(shell=get_ipython(), os=os, sys=sys, folder=os.getcwd(), out=sys.stdout):
    os.chdir(folder)
    sys.stdout = out
    shell.ast_node_interactivity = "last_expr"
    shell.display_formatter.formatters["text/plain"].float_precision = ""
    shell.user_ns.pop("print", None)

get_ipython().before_a_test = _before_a_test
"""
_WRAPPED = re.compile(r"(?:np\.\w+|array|Decimal)\('?([^']*)'?\)")


class ExecuteOrSkip(Execute):
    """nbgrader's step, except that it starts again without a cell that stopped the kernel.

    Whatever the student's code has set, a test runs in its own folder and its result is shown.
    """

    def preprocess(self, nb: NotebookNode, resources: Any = None, km: Any = None) -> Any:
        self.interrupt_on_timeout = False  # a loop can catch an interrupt
        self.iopub_timeout = 60  # or a busy machine would stop a cell that has finished
        self.shutdown_kernel = "immediate"
        self.store_widget_state = False
        self.extra_arguments = [f"--IPKernelApp.code_to_run={_START}", "--IPKernelApp.log_level=50"]
        self._stopped: dict[int, str] = {}
        while True:
            try:
                return super().preprocess(nb, resources)
            except CellTimeoutError:
                self._stopped[self._running] = f"This cell ran for more than {self.timeout} s."
            except DeadKernelError:
                self._stopped[self._running] = "This cell ended Python, or used up its memory."

    def preprocess_cell(self, cell: NotebookNode, resources: Any, index: int) -> Any:
        self._running = index
        why = self._stopped.get(index)
        if len(self._stopped) > _MOST_RESTARTS and index > max(self._stopped):
            why = "This cell was not run, because too many before it had to be stopped."
        if why and cell.cell_type == "code":
            cell.outputs = [_error(STOPPED, why)]
            return cell, resources
        if not is_test(cell):
            return super().preprocess_cell(cell, resources, index)
        super().preprocess_cell(new_code_cell("get_ipython().before_a_test()"), resources, index)
        # nbclient has put that cell in the test's place, where it would stay if the test stopped.
        self.nb.cells[index] = cell
        cell, resources = super().preprocess_cell(cell, resources, index)
        cell.outputs = [as_points(output, cell.metadata.nbgrader.points) for output in cell.outputs]
        return cell, resources

    def output(self, outs: list[NotebookNode], msg: Any, display_id: str, cell_index: int) -> Any:
        """Limit what a loop can print. nbgrader would also give 0 for any warning."""
        if msg["msg_type"] == "stream":
            msg["content"] = {"name": "stdout", "text": msg["content"]["text"][:_LONGEST]}
        if len(outs) >= _MOST_PRINTED and msg["msg_type"] in ("stream", "display_data"):
            return None
        return super().output(outs, msg, display_id, cell_index)


def as_points(output: NotebookNode, most: float) -> NotebookNode:
    """A test's output, with its result as a plain number.

    nbgrader gives every point for a result that it can't read, such as ``np.float64(0.0)``.
    """
    if output.output_type != "execute_result":
        return output
    shown = output.data.get("text/plain", "")
    truths = {"True": most, "np.True_": most, "False": 0, "np.False_": 0}
    try:
        points = truths[shown] if shown in truths else float(_WRAPPED.sub(r"\1", shown))
    except ValueError:
        points = -1
    if not 0 <= points <= most + 1e-9:
        return _error("NoPoints", f"The test gave {shown[:80]}, not points from 0 to {most:g}.")
    output.data = {"text/plain": str(min(points, most))}
    return output


def _error(name: str, why: str) -> NotebookNode:
    return new_output("error", ename=name, evalue=why, traceback=[why])
