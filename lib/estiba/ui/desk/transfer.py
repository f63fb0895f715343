"""Files between the reader's computer and the kernel, wherever that runs."""

import base64
import io
from collections.abc import Callable
from html import escape
from pathlib import Path, PureWindowsPath
from typing import IO, Any

import anywidget
import ipywidgets as w
import traitlets

from estiba.errors import DataError
from estiba.tables.read import limits
from estiba.tables.read.files.sources import SUFFIXES


class Upload(anywidget.AnyWidget):
    """A button that takes one workbook or several CSV files. Observe its ``value``.

    It sends them in pieces. Jupyter drops a message of over 10 MB without a word, which is what
    happens to a large file in ipywidgets' own FileUpload.
    """

    _esm = """
    function render({model, el}) {
      const input = Object.assign(document.createElement("input"), {
        type: "file", multiple: true, hidden: true, accept: model.get("accept"),
      });
      const button = Object.assign(document.createElement("button"), {
        className: "jupyter-button", textContent: model.get("label"), onclick: () => input.click(),
      });
      input.style.display = "none";  // Notebook 6's styles overrule `hidden`
      button.style.cssText = "width: auto; padding: 0 16px; margin: 2px";
      model.on("change:label", () => { button.textContent = model.get("label"); });
      input.onchange = async () => {
        const files = [...input.files], piece = 1 << 20;
        button.disabled = true;
        try {
          model.send({files: files.map(({name, size}) => ({name, size}))});
          for (const [index, file] of files.entries())
            for (let at = 0; at < file.size && file.size <= model.get("limit"); at += piece)
              model.send({index}, undefined, [await file.slice(at, at + piece).arrayBuffer()]);
        } finally {
          model.send({done: files.length > 0});
          input.value = "";  // so that the same file, once mended, counts as a change
          button.disabled = false;
        }
      };
      el.append(button, input);
    }
    export default {render};
    """
    label = traitlets.Unicode().tag(sync=True)
    accept = traitlets.Unicode(",".join(SUFFIXES)).tag(sync=True)
    limit = traitlets.Int(limits.FILE_BYTES).tag(sync=True)
    value: Any = traitlets.Any(())  # a dict of name, size and content for each file

    def __init__(self, label: str = "Upload", **traits: Any) -> None:
        super().__init__(label=label, **traits)
        self._arriving: list[dict[str, Any]] = []
        self.on_msg(self._receive)

    def _receive(self, _widget: Any, message: dict[str, Any], buffers: list[Any]) -> None:
        if "files" in message:
            self._arriving = [file | {"content": bytearray()} for file in message["files"]]
        elif "index" in message:
            self._arriving[message["index"]]["content"] += buffers[0]
        elif message["done"]:
            self.value = tuple(self._arriving)

    def move_to(self, folder: Path) -> None:
        """Save the files in a new folder, and be ready for the next upload."""
        files = self.value
        self.value = ()
        self._arriving = []
        paths = [folder / PureWindowsPath(file["name"]).name for file in files]
        if len(set(paths)) < len(paths):
            raise DataError("Two of the files have the same name.")
        folder.mkdir()
        for path, file in zip(paths, files, strict=True):
            limits.check(path.name, file["size"], self.limit, "bytes")
            if len(file["content"]) != file["size"]:
                raise DataError(f"{path.name} did not arrive whole. Upload it again.")
            path.write_bytes(file["content"])


class Download(w.HTML):
    """A link that saves a file on the reader's computer, wherever the kernel runs."""

    def offer(self, name: str, write: Callable[[IO[bytes]], Any]) -> None:
        """Offer what ``write``, such as ``result.to_excel``, puts in a buffer."""
        buffer = io.BytesIO()
        write(buffer)
        self.value = (
            f'<a download="{escape(name)}" class="jupyter-button mod-primary" '
            'style="display:inline-block;width:auto;padding:0 16px;color:white" '
            f'href="data:application/octet-stream;base64,{base64.b64encode(buffer.getvalue()).decode()}">'
            f"Download {escape(name)}</a>"
        )

    def withdraw(self) -> None:
        """Take the link away, because it no longer matches the inputs."""
        self.value = ""
