"""`python -m roadpart`."""

from roadpart.cli.flags import main

if __name__ == "__main__":
    main()
