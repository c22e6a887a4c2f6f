"""`python -m talbp` is the `talbp` command."""

from talbp.cli import main

if __name__ == "__main__":
    main(prog_name="talbp")
