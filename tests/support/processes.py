"""What /proc says of a process. Scripts in a real Blender import it too, so it needs no Fogbank."""

from pathlib import Path


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] not in "ZX"
    except OSError:
        return False


def open_files(pid):
    """What a process has open, beside the standard streams that it shares with its parent."""
    return [str(link.readlink()) for link in Path(f"/proc/{pid}/fd").iterdir() if int(link.name) > 2]
