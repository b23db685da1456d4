"""`python -m gafade`."""

from gafade.cli import main

if __name__ == "__main__":
    main()
