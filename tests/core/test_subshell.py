"""Stop reaches a solve that JupyterLab runs in a subshell, as it may the desk's."""

import pytest

manager = pytest.importorskip("jupyter_client.manager")

SOLVE = """
import time
from estiba.core.run import Run
with Run.start(120) as run:
    time.sleep(1)
    print("solving", flush=True)
    while not run.over:
        time.sleep(0.01)
"""


@pytest.mark.slow
def test_stop_reaches_a_solve_in_a_subshell():
    kernel, client = manager.start_new_kernel(startup_timeout=300)
    try:
        features = client.kernel_info(reply=True)["content"].get("supported_features", [])
        if "kernel subshells" not in features:
            pytest.skip("This ipykernel has no subshells.")
        client.control_channel.send(client.session.msg("create_subshell_request", {}))
        subshell = client.get_control_msg(timeout=300)["content"]["subshell_id"]
        asked = {"code": SOLVE, "silent": False, "user_expressions": {"heard": "run.interrupted"}}
        request = client.session.msg("execute_request", asked)
        request["header"]["subshell_id"] = subshell
        client.shell_channel.send(request)
        while "solving" not in client.get_iopub_msg(timeout=300)["content"].get("text", ""):
            pass
        kernel.interrupt_kernel()
        reply = client.get_shell_msg(timeout=300)["content"]
    finally:
        client.stop_channels()
        kernel.shutdown_kernel(now=True)
    assert reply["user_expressions"]["heard"]["data"]["text/plain"] == "True"
