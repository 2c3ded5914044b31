packages:
  - packages/*
linkWorkspacePackages: true
verifyDepsBeforeRun: install
ignoredBuiltDependencies:
  - "@parcel/watcher"
  - esbuild
  - msgpackr-extract
