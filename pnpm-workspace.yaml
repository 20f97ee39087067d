packages:
  - packages/*
  - apps/*

# Both ship their binaries as platform packages and work without their scripts.
ignoredBuiltDependencies:
  - esbuild
  - koffi
