"""``python -m oprisk_core`` is the ``oprisk`` command."""

from oprisk_core.cli import main

if __name__ == "__main__":
    main()
