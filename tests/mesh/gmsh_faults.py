"""Tasks that fail as gmsh can. They run in its process, so this module stays light."""

import os
import time
from pathlib import Path


def crash(gmsh, plan):
    os._exit(139)


def hang(gmsh, plan):
    time.sleep(600)


def crash_then_hang(gmsh, plan):
    (hang if plan.delaunay else crash)(gmsh, plan)


def fill_the_disk(gmsh, plan):
    Path("answer").symlink_to("/dev/full")
