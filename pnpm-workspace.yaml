packages:
  - packages/*
  - apps/*

# Both ship their binaries as platform packages and work without their scripts.
ignoredBuiltDependencies:
  - esbuild
  - koffi

# The silence in .npmrc is meant for npm alone.
loglevel: info
