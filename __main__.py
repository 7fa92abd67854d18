"""Run the `jettyfem` command line as `python -m jettyfem`."""

from .cli.main import main

main()
