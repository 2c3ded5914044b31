import { spawnSync } from "node:child_process"
import { existsSync } from "node:fs"
import { describe } from "vitest"
import { projectRoot } from "../../scripts/workspace.js"
import { longTests } from "./long.js"
import { mercurial, mercurial7 } from "./mercurials.js"

export { projectRoot }
export const sharedFolder = `${projectRoot}../shared`

/** As `scripts/programs` installs them. */
export const runtimes = {
  node: `${process.env.REVLOG_TEST_NODE ?? "/nowhere"}/node`,
  bun: `${process.env.REVLOG_TEST_BUN ?? "/nowhere"}/bun`,
  deno: `${process.env.REVLOG_TEST_DENO ?? "/nowhere"}/deno`
}

const succeeds = (command: string, ...args: Array<string>) => spawnSync(command, args).status === 0

const isOnLoopback = (endpoint = "") => /^http:\/\/127\.0\.0\.1:\d+$/.test(endpoint)

const requirements = {
  hg: {
    missing: "Mercurial, with its Python modules",
    isMet: () => succeeds(mercurial.hg, "--version") && succeeds(mercurial.python, "-c", "import mercurial")
  },
  hg7: { missing: "Mercurial 7.1, in the folder REVLOG_TEST_HG7", isMet: () => succeeds(mercurial7.hg, "--version") },
  minio: {
    missing: "the server of scripts/minio-server, at REVLOG_TEST_MINIO",
    isMet: () => isOnLoopback(process.env.REVLOG_TEST_MINIO)
  },
  shared: { missing: "the sample stores in ../shared", isMet: () => existsSync(`${sharedFolder}/corpus`) },
  // Not AWS_ENDPOINT_URL: a developer's own settings must never lead the tests to a real bucket.
  s3: {
    missing: "the S3 server of scripts/s3-server, at REVLOG_TEST_S3",
    isMet: () => isOnLoopback(process.env.REVLOG_TEST_S3)
  },
  runtimes: {
    missing: "the newest Node, Bun and Deno, in the folders REVLOG_TEST_NODE, REVLOG_TEST_BUN and REVLOG_TEST_DENO",
    isMet: () => Object.values(runtimes).every((runtime) => succeeds(runtime, "--version"))
  },
  openssl: { missing: "openssl on the PATH", isMet: () => succeeds("openssl", "version") },
  nginx: {
    missing: "nginx and htpasswd",
    isMet: () => succeeds("sh", "-c", "/usr/sbin/nginx -v && command -v htpasswd")
  },
  sshd: { missing: "OpenSSH's server and client", isMet: () => succeeds("sh", "-c", "ls /usr/sbin/sshd && ssh -V") },
  git: { missing: "Git", isMet: () => succeeds("git", "--version") },
  patch: { missing: "GNU patch", isMet: () => succeeds("patch", "--version") },
  script: { missing: "script of util-linux", isMet: () => succeeds("script", "--version") },
  postgres: {
    missing: "Debian's PostgreSQL",
    isMet: () => succeeds("sh", "-c", "ls /usr/lib/postgresql/*/bin/initdb")
  },
  sqlite: {
    missing: "Node 22.13 or later, for the drivers of SQLite",
    isMet: () => succeeds(process.execPath, "-e", "require('node:sqlite')")
  },
  chromium: { missing: "chromium on the PATH", isMet: () => succeeds("chromium", "--version") }
}

const met = new Map<string, boolean>()

/** A suite of the long tests that is skipped, aloud, on a machine that lacks what it needs. */
export const describeNeeding = (needs: Array<keyof typeof requirements>, name: string, suite: () => void) =>
  longTests(() => {
    for (const need of needs) if (!met.has(need)) met.set(need, requirements[need].isMet())
    const missing = needs.filter((need) => !met.get(need)).map((need) => requirements[need].missing)
    if (missing.length === 0) return describe(name, suite)
    process.stderr.write(`Skipping "${name}": it needs ${missing.join(" and ")}.\n`)
    describe.skip(name, suite)
  })
