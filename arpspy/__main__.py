"""`python -m arpspy`."""

from arpspy.cli import main

if __name__ == "__main__":
    main(prog_name="arpspy")
