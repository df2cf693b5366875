"""`python -m roadpart`."""

from roadpart.cli import main

if __name__ == "__main__":
    main()
