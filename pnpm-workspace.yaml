packages:
  - packages/*
  - compat/v3
linkWorkspacePackages: true
# A library that had an Effect of its own would not follow the one that the build or the tests choose.
autoInstallPeers: false
# Peers of those parts of @effect/platform-node that nothing here imports.
peerDependencyRules:
  ignoreMissing: [redis, "@effect/cluster", "@effect/rpc", "@effect/sql"]
  # The two @effect/vitest ask for Vitest 3 and 5. Vitest 5 does not run on Node 20, and both work with 4.1.
  allowedVersions:
    "@effect/vitest>vitest": "4"
verifyDepsBeforeRun: install
ignoredBuiltDependencies:
  - "@parcel/watcher"
  - esbuild
  - msgpackr-extract
  - better-sqlite3
# Version 12 is compiled or downloaded as it is installed, and 13 has its binaries in the package.
overrides:
  better-sqlite3: ^13
