"""`--help` with the flags in sections, those for research last."""

import click

from talbp.cli.reading import reading_options

_RESEARCH = {"--method", "--rho", "--iterations", "--seed", "--preset", "--set"}
_READING = {flag for param in click.command()(reading_options(lambda: None)).params for flag in param.opts}


class Sectioned(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        usual, reading, research = list[tuple[str, str]](), list[tuple[str, str]](), list[tuple[str, str]]()
        for param in self.get_params(ctx):
            if isinstance(param, click.Option) and (record := param.get_help_record(ctx)):
                flag = param.opts[0]
                (research if flag in _RESEARCH else reading if flag in _READING else usual).append(record)
        for title, records in ("Options", usual), ("How the file is read", reading), ("For research", research):
            if records:
                with formatter.section(title):
                    formatter.write_dl(records)
