"""What geomgen needs from the operating system, and the commands that install it."""

GMSH_PACKAGES = "libglu1-mesa libgl1 libxrender1 libxcursor1 libxft2 libxinerama1 libgomp1"
GMSH_REMEDY = f"On Debian or Ubuntu run: sudo apt-get install {GMSH_PACKAGES}"
