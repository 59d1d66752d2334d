"""Build the book: the README, the stored notebooks and docs/ as a site that needs no network.

Usage: python scripts/build_book.py [FOLDER]    (build/book by default)
"""

import shutil
import sys
import tempfile
from pathlib import Path

from sphinx.cmd.build import build_main

ROOT = Path(__file__).resolve().parents[1]


def build(folder: Path, source: Path = ROOT) -> None:
    """Build the book into `folder`. Any warning is a failure, and leaves the last book in place."""
    if folder.exists() and any(folder.iterdir()) and not (folder / ".buildinfo").is_file():
        raise ValueError(f"{folder} holds files that are not a book; name another folder")
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".book-", dir=folder.parent) as scratch:
        site = Path(scratch, "site")
        places = ["--conf-dir", ROOT / "scripts" / "book", "--doctree-dir", Path(scratch, "trees")]
        if build_main(["--quiet", "--fail-on-warning", *map(str, [*places, source, site])]):
            raise ValueError("the book was not built; the warnings above say why")
        # The front page keeps its own name too, since links to README.md lead there.
        shutil.copy(site / "README.html", site / "index.html")
        if folder.exists():
            folder.rename(Path(scratch, "old"))
        site.rename(folder)


if __name__ == "__main__":
    target = Path(sys.argv[1] if sys.argv[1:] else ROOT / "build" / "book").resolve()
    try:
        build(target)
    except ValueError as error:
        sys.exit(f"Error: {error}")
    print(f"The book is built. Open {target / 'index.html'}")
