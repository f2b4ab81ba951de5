"""Whatever the encoding of the terminal or the pipe, a command prints, and files read back."""

import io
import sys

import pytest

import fishsim
from fishsim.cli import app, main
from fishsim.scenario.reference import reference_page

NAME = "Østersø ≥ 鱈"


@pytest.fixture(params=["cp1252", "cp437", "ascii"])
def printed(request, monkeypatch, tmp_path):
    """Run the command with strict streams in a narrow encoding, and return the bytes of both."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, terminal=False, code=0):
        written = io.BytesIO()
        written.isatty, written.close = lambda: terminal, lambda: None
        with monkeypatch.context() as patch:
            for name in ("stdout", "stderr"):
                patch.setattr(sys, name, io.TextIOWrapper(written, request.param, newline="\n"))
            with pytest.raises(SystemExit) as stopped:
                main(list(arguments))
        assert (stopped.value.code or 0) == code
        return written.getvalue()

    return run


@pytest.mark.parametrize("terminal", [True, False])
def test_every_text_can_be_printed(printed, terminal):
    for command in app.registered_commands:
        assert b"Usage" in printed(command.name, "--help", terminal=terminal)
    assert b"Scenario keys" in printed("schema", "--markdown", terminal=terminal)
    assert b"is valid" in printed("check", "hunger_years", "--set", f"name={NAME}", terminal=terminal)
    assert b"Error" in printed("check", NAME, terminal=terminal, code=2)


def test_redirected_output_reads_back(printed, tmp_path):
    saved = tmp_path / "saved.yaml"
    saved.write_bytes(printed("check", "hunger_years", "--resolved", "--set", f"name={NAME}"))
    assert fishsim.load_scenario(saved).name == NAME
    assert printed("schema", "--markdown").decode("utf-8") == reference_page()
