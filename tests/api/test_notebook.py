from pathlib import Path

import pytest

nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
EXAMPLE = Path(__file__).parents[2] / "docs" / "example.ipynb"
HANG = """
@vibench.method("HANG")
def hang(vi):
    while True:
        pass
    yield

print([run["status"] for run in vibench.compare(spiral, ["HANG", mine], time_limit=0.5).runs])
"""


def test_the_example_in_a_real_kernel():
    notebook = nbformat.read(EXAMPLE, 4)
    notebook.cells.append(nbformat.v4.new_code_cell(HANG))
    nbclient.NotebookClient(notebook, timeout=120).execute()
    result, table, frame, figure, hung = (cell.outputs for cell in notebook.cells[2:])
    assert "converged" in result[-1].data["text/html"]
    assert table[0].output_type == "display_data"  # the progress bar
    assert "<table" in table[-1].data["text/html"] and "spiral" in table[-1].data["text/html"]
    assert frame[-1].data["text/plain"].count("converged") == 6
    assert "image/png" in figure[-1].data
    assert "['timeout', 'converged']" in "".join(output.get("text", "") for output in hung)
