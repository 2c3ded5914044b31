packages:
  - packages/*
  - compat/v3
linkWorkspacePackages: true
# A library that had an Effect of its own would not follow the one that the build or the tests choose.
autoInstallPeers: false
verifyDepsBeforeRun: install
ignoredBuiltDependencies:
  - "@parcel/watcher"
  - esbuild
  - msgpackr-extract
