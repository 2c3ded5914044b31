packages:
  - packages/*
  - compat/v3
linkWorkspacePackages: true
# A library that had an Effect of its own would not follow the one that the build or the tests choose.
autoInstallPeers: false
# Peers of those parts of @effect/platform-node that nothing here imports.
peerDependencyRules:
  ignoreMissing: [redis, "@effect/cluster", "@effect/rpc", "@effect/sql"]
verifyDepsBeforeRun: install
ignoredBuiltDependencies:
  - "@parcel/watcher"
  - esbuild
  - msgpackr-extract
