"""What each release wrote, in a folder named after its commit. write_fixture.py says how."""

import json
import lzma
import tarfile
from pathlib import Path


class Release:
    def __init__(self, commit):
        self.commit, self.folder = commit, Path(__file__).with_name(commit)
        self.plans, self.plan_ids, self.surface = map(self.read, ("plans", "plan_ids", "surface"))

    def __str__(self):
        return self.commit

    def read(self, name):
        return json.loads((self.folder / f"{name}.json").read_text())

    def unpack(self, folder, name="home"):
        """Gives `folder/name`. Beside a HOME is the season that its plans were made from, in `July`."""
        with tarfile.open(self.folder / f"{name}.tar.xz") as tar:
            tar.extraction_filter = getattr(tarfile, "data_filter", None)  # Python before 3.11.4 has none
            tar.extractall(folder)
        return folder / name

    def postgres_dump(self):
        return lzma.decompress((self.folder / "postgres.sql.xz").read_bytes()).decode()

    def lost(self, kind, offered):
        """What the release had of that kind, and is not among `offered`."""
        assert self.surface[kind]
        return sorted(set(self.surface[kind]) - set(offered))


ONE_PLANT, NETWORK = RELEASES = Release("577ee0f"), Release("3b4a997")  # by the season in their HOMEs
PLANS, unpack = ONE_PLANT.plans, ONE_PLANT.unpack  # for any test that needs a HOME with a few plans
