"""``rest2 check``"""

import click

from rest2cli.cli.console import Progress
from rest2cli.cli.output import Inputs, goes_to_terminal, open_output, output_option
from rest2cli.cli.run import DEFAULT_DECK
from rest2cli.core.text import opened, source_name
from rest2cli.deck.explain import explain
from rest2cli.deck.reader import Deck


@click.command("check")
@click.argument("path", metavar="[DECK]", default=DEFAULT_DECK)
@output_option
def command(path: str, output: str | None) -> None:
    """Show how a deck is understood, and why any case is skipped.

    \b
    Examples:
      rest2 check REST2_inp.txt
      rest2 check big_inp.txt | grep -v 'sun is down'
    """
    with (
        opened(path) as stream,
        open_output(output, Inputs([path])) as write,
        Progress(not goes_to_terminal(output)) as progress,
    ):
        deck = Deck(stream, source_name(path))
        for lines in explain(deck):
            write("".join(f"{line}\n" for line in lines).encode())
            progress.show("cases", deck.summary.cases)
