import { readFileSync, realpathSync } from "node:fs"
import { availableParallelism } from "node:os"
import { join } from "node:path"
import { pathToFileURL } from "node:url"
import { defineConfig, type TestProjectInlineConfiguration, type TestUserConfig } from "vitest/config"
import { type Major, projectRoot, tsconfigOf } from "./scripts/workspace.js"

/** Tests run on the source, through the same paths that tsc, tsx and esbuild follow. */
const aliasesOf = (major: Major) => {
  const { paths } = JSON.parse(readFileSync(tsconfigOf(major), "utf8")).compilerOptions
  return Object.entries<[string]>(paths).map(([name, [path]]) => {
    const [folder, rest] = path.split(/(?=\*)/) as [string, string?]
    // Node loads a package from its real place, and there must not be two of it.
    const start = realpathSync(join(projectRoot, folder))
    return {
      find: new RegExp(`^${name.replace("*", "(.+)")}$`),
      replacement: rest ? join(start, rest.replace("*", "$1")) : start
    }
  })
}

const project = (name: string, major: Major, test: TestUserConfig) =>
  ({
    extends: true,
    resolve: { alias: aliasesOf(major) },
    test: {
      ...test,
      name,
      env: {
        ...test.env,
        REVLOG_TEST_EFFECT: `${major}`,
        REVLOG_TEST_ALIASES: JSON.stringify(aliasesOf(major).map(({ find, replacement }) => [find.source, replacement]))
      }
    }
  }) satisfies TestProjectInlineConfiguration

const libraries = ["packages/!(cli)/test/**/*.test.ts", "test/simulator/*.test.ts"]
const sql = "packages/backend-sql/test/*.test.ts"
const others = ["packages/cli/test/**/*.test.ts", "test/*.test.ts", "examples/**/*.test.ts"]

const long = { REVLOG_TEST_LONG: "1" }
const onHg7AndMinio = { REVLOG_TEST_HG: "7", REVLOG_TEST_S3: process.env.REVLOG_TEST_MINIO ?? "" }

export default defineConfig({
  test: {
    projects: [
      project("quick", 4, { include: [...libraries, ...others], exclude: ["**/*.long.test.ts"] }),
      // The long projects run the quick tests too.
      project("long-effect3-hg6-ceph", 3, { include: libraries, exclude: [sql], env: long }),
      // The drivers of SQLite need a newer Node than the rest does.
      project("long-effect3-sql", 3, { include: [sql], env: long }),
      project("long-effect4-hg7-minio", 4, { include: libraries, env: { ...long, ...onHg7AndMinio } }),
      project("long-command-and-docs", 4, {
        include: others,
        env: long,
        globalSetup: "packages/cli/test/command/setup.ts"
      })
    ],
    exclude: ["**/node_modules/**"],
    // Many tests wait for hg or a server, so no core needs to be kept free.
    maxWorkers: availableParallelism(),
    // Loading Effect and the source anew for each file takes a third of the time.
    isolate: false,
    setupFiles: "test/support/setup.ts",
    // Node reads extra certificates as it starts, which can take longer than the rest. These tests stay on loopback.
    env: { NODE_EXTRA_CA_CERTS: "" },
    execArgv: [
      "--max-semi-space-size=64",
      "--import",
      pathToFileURL(join(projectRoot, "test/support/sourceLoader.js")).href
    ],
    // A test mocks what `kindsKept.ts` imports, which only Vitest's loader can do.
    server: {
      deps: { external: [/\/(packages\/[^/]+\/src|compat\/v\d)\/(?!node_modules|.*kindsKept|testing\.ts).*\.ts$/] }
    },
    // CI runs two projects at once, so a long test can take four times what it takes alone.
    testTimeout: 300_000,
    hookTimeout: 300_000
  }
})
