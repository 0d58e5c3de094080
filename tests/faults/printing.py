"""What a command line prints."""

from click.testing import CliRunner

from bigame.cli import main


def printed(line, stream="stdout"):
    """Run a line that must succeed, and return its words with single spaces. The stream "output" includes stderr."""
    outcome = CliRunner().invoke(main, line.split(), catch_exceptions=False)
    assert outcome.exit_code == 0, outcome.output
    return " ".join(getattr(outcome, stream).split())
