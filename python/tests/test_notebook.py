"""What a long call leaves behind in a notebook."""

import nbclient
import nbformat

ENDLESS = """
import mcfrac
mcfrac.algorithm("brun").lyapunov(10**15, timeout=2.5).status
"""


def test_progress_is_one_output_that_ends_empty():
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(ENDLESS)])
    outputs = nbclient.execute(notebook).cells[0].outputs
    assert [output.output_type for output in outputs] == ["display_data", "execute_result"]
    assert outputs[0].data == {"text/plain": ""}
